Option Explicit

Private WithEvents App As Application
Private helpIsRegistered As Boolean

Private Sub Workbook_Open()
    Dim book As Workbook
    Set App = Application
    For Each book In Application.Workbooks
        RepairWorkbook book
    Next book
    RegisterHelpOnce
End Sub

Private Sub App_WorkbookOpen(ByVal Wb As Workbook)
    RepairWorkbook Wb
End Sub

Private Sub App_WorkbookActivate(ByVal Wb As Workbook)
    RegisterHelpOnce
End Sub

' MacroOptions fails while no workbook is showing, as when Excel starts.
Private Sub RegisterHelpOnce()
    If helpIsRegistered Then Exit Sub
    On Error GoTo later
    RegisterHelp
    helpIsRegistered = True
    ThisWorkbook.Saved = True
later:
End Sub
