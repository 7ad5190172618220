using LakeEtl.Engine.Formats.Excel.Package;

namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>An open workbook in any format that can be read.</summary>
internal interface IWorkbook : IDisposable
{
    string Address { get; }

    /// <inheritdoc cref="ExcelLimits.Allowance"/>
    long Allowance { get; }

    /// <summary>The name of its format, if no Excel tables can be read from that.</summary>
    string? FormatWithoutTables => null;

    List<Sheet> Sheets { get; }

    List<DefinedName> Names { get; }

    DateSystem Dates { get; }

    /// <summary>
    /// True if its writer did not calculate, so the values saved with formulas may be stand-ins or out of date.
    /// </summary>
    bool AwaitsCalculation { get; }

    /// <summary>True if any cell has a value or a formula. It reads no further than the first.</summary>
    bool HasCells(Sheet sheet);

    List<SheetTable> TablesOf(Sheet sheet);

    ISheetReader OpenSheet(Sheet sheet, CellRange range);
}
