namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>Reads the cells of a range of one sheet, row by row.</summary>
internal interface ISheetReader : IDisposable
{
    /// <summary>Complete once all rows are read, since a sheet lists them last.</summary>
    List<CellRange> Merges { get; }

    /// <summary>Complete before the first row.</summary>
    HashSet<int> HiddenColumns { get; }

    double FractionRead { get; }

    /// <summary>The rows that have cells. Each is valid until the next is asked for.</summary>
    IEnumerable<SheetRow> Rows();
}
