Attribute VB_Name = "FxxlWindows"
' What only Windows can say about Excel's windows.
Option Explicit
Option Private Module

#If Mac Then
#Else
    Private Declare PtrSafe Function GetActiveWindow Lib "user32" () As LongPtr
    Private Declare PtrSafe Function GetClassNameW Lib "user32" (ByVal handle As LongPtr, ByVal buffer As LongPtr, ByVal size As Long) As Long
#End If

Public Function ActiveWindowClass() As String
#If Mac Then
#Else
    Dim buffer As String, length As Long
    buffer = Space$(64)
    length = GetClassNameW(GetActiveWindow(), StrPtr(buffer), Len(buffer))
    ActiveWindowClass = Left$(buffer, length)
#End If
End Function
