using System.Text;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Excel;

/// <summary>What the user said about workbooks. The rest is found from each sheet.</summary>
public sealed record ExcelOptions
{
    /// <summary>An empty list means the first visible sheet that has cells.</summary>
    public IReadOnlyList<NamePattern> Sheets { get; init; } = [];

    /// <summary>Cells such as <c>B3:F20</c> or <c>Data!B3</c>, or a name that the workbook defines.</summary>
    public string? Range { get; init; }

    public string? Table { get; init; }

    public IReadOnlyList<string>? Header { get; init; }

    public bool? HasHeader { get; init; }

    public int? SkipRows { get; init; }

    /// <summary>Leaves out rows of totals and subtotals, and the footnotes below them.</summary>
    public bool SkipsTotals { get; init; }

    /// <summary>Leaves out hidden or filtered rows, hidden columns, and the hidden ones among several sheets.</summary>
    public bool SkipsHidden { get; init; }

    /// <summary>Texts and errors, such as <c>#N/A</c>, that mean null.</summary>
    public IReadOnlyList<string> NullValues { get; init; } = [];

    public bool AsText { get; init; }

    /// <summary>If this is null, empty rows are skipped with a warning.</summary>
    public bool? KeepsEmptyRows { get; init; }

    /// <summary>The name of an added column that holds each row's sheet.</summary>
    public string? SheetColumn { get; init; }

    /// <summary>For HTML, XML and an .xls from before Excel 97. Only a byte-order mark wins over it.</summary>
    public Encoding? Encoding { get; init; }

    public RejectPolicy? Rejects { get; init; }
}
