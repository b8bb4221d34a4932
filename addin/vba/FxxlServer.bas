Attribute VB_Name = "FxxlServer"
' Starts and stops xlwings's COM server, with the interpreter fixed when the add-in was built.
Option Explicit
Option Private Module

#If Mac Then
#Else
    Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr
#End If

Private Const START_MODE As Long = 1
Private Const STOP_MODE As Long = -1

Private suffix As String

Public Function StartServer() As Object
    Dim result As Variant
    If Not Activated(result, START_MODE) Then
        ' A killed server's class id can linger, and the DLL makes a new id only for a new command line.
        StopServer
        suffix = " " & CStr(Val(suffix) + 1)
        If Not Activated(result, START_MODE) Then Err.Raise 1000, , result
    End If
    Set StartServer = result
End Function

Public Sub StopServer()
    Dim result As Variant
    Activated result, STOP_MODE
End Sub

Private Function Activated(ByRef result As Variant, ByVal mode As Long) As Boolean
#If Mac Then
    Err.Raise 1000, , "Excel for Mac cannot call Python from cells. Use fxxl recalc, or LibreOffice Calc."
#Else
    Dim library As String
    library = DllFolder() & "\" & XLPY_DLL_NAME
    If PythonPath() = "" Then Err.Raise 1000, , "this add-in was built for no interpreter. Run: fxxl addin install"
    If LoadLibraryW(StrPtr(library)) = 0 Then Err.Raise 1000, , library & " could not be loaded."
    Activated = (XLPyDLLActivateAuto(result, CommandLine() & suffix, mode) = 0)
#End If
End Function
