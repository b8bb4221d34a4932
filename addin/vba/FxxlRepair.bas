Attribute VB_Name = "FxxlRepair"
' Binds a workbook's FX_ formulas to this add-in, wherever the workbook was saved.
Option Explicit
Option Private Module

Public Sub RepairWorkbook(ByVal book As Workbook)
    Dim sheet As Worksheet, wasSaved As Boolean, calculation As Long
    On Error Resume Next
    If book.IsAddin Then Exit Sub
    wasSaved = book.Saved
    calculation = Application.calculation
    RepairLinks book
    For Each sheet In book.Worksheets
        If HasUnboundCall(sheet) Then
            Application.calculation = xlCalculationManual
            EnterAgain sheet
        End If
    Next sheet
    If Application.calculation <> calculation Then Application.calculation = calculation
    If wasSaved Then book.Saved = True
End Sub

Private Sub RepairLinks(ByVal book As Workbook)
    Dim links As Variant, link As Variant, path As String
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Sub
    For Each link In links
        path = LCase$(Replace(link, "/", "\"))
        If Right$("\" & path, 10) = "\fxxl.xlam" And path <> LCase$(ThisWorkbook.FullName) Then
            book.ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
        End If
    Next link
End Sub

Private Function CellsWithFormulas(ByVal sheet As Worksheet, ByVal kinds As Long) As Range
    On Error Resume Next
    Set CellsWithFormulas = sheet.Cells.SpecialCells(xlCellTypeFormulas, kinds)
End Function

Private Function CallsFxxl(ByVal cell As Range) As Boolean
    CallsFxxl = InStr(1, cell.Formula, "FX_", vbTextCompare) > 0
End Function

Private Function ShowsNameError(ByVal cell As Range) As Boolean
    If IsError(cell.Value2) Then ShowsNameError = (CStr(cell.Value2) = CStr(CVErr(xlErrName)))
End Function

Private Function HasUnboundCall(ByVal sheet As Worksheet) As Boolean
    Dim found As Range, cell As Range
    Set found = CellsWithFormulas(sheet, xlNumbers + xlTextValues + xlLogical + xlErrors)
    If found Is Nothing Then Exit Function
    ' A stored result hides an unbound name until the cell is next calculated, so one is tried now.
    For Each cell In found.Cells
        If CallsFxxl(cell) Then
            WholeFormula(cell).Calculate
            Exit For
        End If
    Next cell
    Set found = CellsWithFormulas(sheet, xlErrors)
    If found Is Nothing Then Exit Function
    For Each cell In found.Cells
        If ShowsNameError(cell) And CallsFxxl(cell) Then
            HasUnboundCall = True
            Exit Function
        End If
    Next cell
End Function

Private Sub EnterAgain(ByVal sheet As Worksheet)
    Dim cell As Range
    For Each cell In CellsWithFormulas(sheet, xlNumbers + xlTextValues + xlLogical + xlErrors).Cells
        If CallsFxxl(cell) Then EnterCellAgain cell
    Next cell
End Sub

' Late bound, as Excel 2019 has no Formula2. A cell that refuses, being protected, is left as it is.
Private Sub EnterCellAgain(ByVal cell As Object)
    On Error Resume Next
    If cell.HasArray Then
        If cell.Address = cell.CurrentArray.Cells(1, 1).Address Then cell.CurrentArray.FormulaArray = Bare(cell.Formula)
    Else
        cell.Formula2 = Bare(cell.Formula2)
        If Err.Number = 438 Then cell.Formula = Bare(cell.Formula)
    End If
End Sub

Private Function Bare(ByVal formula As String) As String
    Bare = Replace(Replace(formula, "_xludf.FX_", "FX_", 1, -1, vbTextCompare), CALC_PREFIX & "FX_", "FX_", 1, -1, vbTextCompare)
End Function

' The cells that share a cell's formula, from the one that holds it.
Public Function WholeFormula(ByVal cell As Object) As Range
    Set WholeFormula = cell
    On Error Resume Next
    If cell.HasArray Then
        Set WholeFormula = cell.CurrentArray
    ElseIf Not cell.HasFormula Then
        Set WholeFormula = cell.SpillParent
    End If
    If WholeFormula Is Nothing Then Set WholeFormula = cell
End Function
