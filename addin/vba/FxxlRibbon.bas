Attribute VB_Name = "FxxlRibbon"
' The ribbon's buttons. Each reply from Python is whether all is well, and a text.
Option Explicit

Public Sub OnNewWorkbook(control As IRibbonControl)
    Dim path As String
    path = Answer("new_workbook", Array(control.Tag))
    If path <> "" Then Workbooks.Open path
End Sub

Public Sub OnEmptyBook(control As IRibbonControl)
    Dim pairs As Variant, path As String
    pairs = Application.InputBox("Your pairs, such as USDJPY,AUDUSD. Add the word Bloomberg for BDP formulas.", "fxxl")
    If VarType(pairs) = vbBoolean Then Exit Sub
    path = Answer("empty_book", Array(pairs))
    If path <> "" Then Workbooks.Open path
End Sub

Public Sub OnImport(control As IRibbonControl)
    Dim source As Variant, report As String, lineEnd As Long
    source = Application.GetOpenFilename("Data files (*.csv;*.txt;*.tsv;*.xlsx;*.xlsm),*.csv;*.txt;*.tsv;*.xlsx;*.xlsm")
    If VarType(source) = vbBoolean Then Exit Sub
    report = Answer("import_file", Array(source))
    If report = "" Then Exit Sub
    lineEnd = InStr(report, vbLf)
    Workbooks.Open Left$(report, lineEnd - 1)
    MsgBox Mid$(report, lineEnd + 1), vbInformation, "fxxl"
End Sub

Public Sub OnMacro(control As IRibbonControl)
    Dim calculation As Long, updating As Boolean, alerts As Boolean
    Dim reply As Variant, message As String, sound As Boolean
    If ActiveWorkbook Is Nothing Then
        MsgBox "Open a workbook first.", vbExclamation, "fxxl"
        Exit Sub
    End If
    calculation = Application.calculation
    updating = Application.ScreenUpdating
    alerts = Application.DisplayAlerts
    On Error GoTo failed
    Application.EnableCancelKey = xlErrorHandler
    ' Or a long macro raises Excel's "waiting for another application to complete an OLE action".
    Application.DisplayAlerts = False
    Application.Calculate
    Application.calculation = xlCalculationManual
    Application.ScreenUpdating = False
    If AskedOnce("macro", Array(control.Tag, ActiveWorkbook), reply) Then
        sound = reply(LBound(reply))
        message = reply(UBound(reply))
    Else
        message = LastFailure
    End If
restore:
    On Error Resume Next
    Application.StatusBar = False
    Application.ScreenUpdating = updating
    Application.calculation = calculation
    Application.DisplayAlerts = alerts
    MsgBox message, IIf(sound, vbInformation, vbExclamation), "fxxl"
    Exit Sub
failed:
    message = Err.Description
    Resume restore
End Sub

Public Sub OnExplain(control As IRibbonControl)
    Dim whole As Range, reply As Variant, reason As String
    If ActiveCell Is Nothing Then Exit Sub
    Set whole = WholeFormula(ActiveCell)
    If Not Asked("watch", Array(0), reply) Then
        MsgBox LastFailure, vbExclamation, "fxxl"
        Exit Sub
    End If
    whole.Calculate
    reason = Answer("explain", Array(ActiveCell.Row - whole.Row, ActiveCell.Column - whole.Column))
    If reason <> "" Then MsgBox reason, vbInformation, "fxxl: " & ActiveCell.Address(False, False)
End Sub

Public Sub OnRestart(control As IRibbonControl)
    Dim reply As Variant, cause As String
    StopPython
    If Not AskedPatiently("cell", Array("FX_ERRORS", 1), reply) Then
        MsgBox LastFailure, vbExclamation, "fxxl"
    ElseIf Not ActiveWorkbook Is Nothing Then
        cause = RepairWorkbook(ActiveWorkbook, True)
        If cause <> "" Then ReportFailedRepair ActiveWorkbook, cause
        Application.CalculateFull
    End If
End Sub

Public Sub OnHelp(control As IRibbonControl)
    Dim path As String
    path = Answer("help_page", Array(0))
    If path <> "" Then ThisWorkbook.FollowHyperlink path
End Sub

' Without the dialog that Excel raises when another application is slow to answer.
Private Function AskedPatiently(ByVal procedure As String, ByRef request As Variant, ByRef reply As Variant) As Boolean
    Dim alerts As Boolean
    alerts = Application.DisplayAlerts
    Application.DisplayAlerts = False
    AskedPatiently = Asked(procedure, request, reply)
    Application.DisplayAlerts = alerts
End Function

' The reply's text; or, having told the user what went wrong, nothing.
Private Function Answer(ByVal procedure As String, ByRef request As Variant) As String
    Dim reply As Variant
    If Not AskedPatiently(procedure, request, reply) Then
        MsgBox LastFailure, vbExclamation, "fxxl"
    ElseIf reply(LBound(reply)) Then
        Answer = reply(UBound(reply))
    Else
        MsgBox reply(UBound(reply)), vbExclamation, "fxxl"
    End If
End Function
