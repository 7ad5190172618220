namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>Reads the cells of a range of one sheet, row by row.</summary>
internal interface ISheetReader : IDisposable
{
    /// <summary>The list is complete only once all rows are read, since a sheet has its merges last.</summary>
    List<CellRange> Merges { get; }

    /// <summary>The set is complete before the first row.</summary>
    HashSet<int> HiddenColumns { get; }

    double FractionRead { get; }

    /// <summary>The rows that have cells. Each is valid until the next is asked for.</summary>
    IEnumerable<SheetRow> Rows();
}
