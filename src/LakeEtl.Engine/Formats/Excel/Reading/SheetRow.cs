using System.Runtime.InteropServices;
using System.Text;

namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>What a cell holds. The values are flags, so that a column can note all that it has seen.</summary>
[Flags]
internal enum CellKind
{
    None = 0,
    Text = 1 << 0,
    EmptyText = 1 << 1,
    Number = 1 << 2,

    /// <summary>A number that is shown with leading zeros.</summary>
    Code = 1 << 3,
    Bool = 1 << 4,
    Date = 1 << 5,
    Timestamp = 1 << 6,
    Instant = 1 << 7,
    Time = 1 << 8,

    /// <summary>A length of time that is negative, or a day or more.</summary>
    Duration = 1 << 9,

    /// <summary>A number in a date's format for which there is no day, such as 29 February 1900.</summary>
    FalseDate = 1 << 10,
    Error = 1 << 11,

    /// <summary>A formula that was saved without a value.</summary>
    NoValue = 1 << 12,

    /// <summary>A number that is shown with leading zeros, but also with decimals or a unit, such as 007.50.</summary>
    Padded = 1 << 13,
}

/// <summary>A cell that is not blank. Its value is a run of its row's text, in the exact text form.</summary>
/// <param name="Number">What the workbook stores for a date, time or code; otherwise NaN.</param>
internal readonly record struct Cell(int Column, CellKind Kind, int Start, int Length, double Number, bool IsFormula)
{
    /// <summary>True if its formula sums up its own column, as <see cref="TotalFormula"/> tells.</summary>
    public bool IsTotal { get; init; }
}

/// <summary>One row's cells, from left to right. A reader fills the same instance again and again.</summary>
internal sealed class SheetRow
{
    private readonly List<Cell> _cells = [];

    /// <summary>The row's number, as Excel shows it.</summary>
    public int Number { get; private set; }

    /// <summary>
    /// True if it is hidden by hand, by a filter or in a closed group. A reader sets it after <see cref="Begin"/>.
    /// </summary>
    public bool IsHidden { get; set; }

    /// <summary>How many hidden rows without cells the reader has passed since the row before.</summary>
    public int HiddenAbove { get; set; }

    /// <summary>How many rows since the one before were left out on request, and so are no empty rows.</summary>
    public int LeftOutAbove { get; set; }

    public ByteBuffer Text { get; } = new();

    public ReadOnlySpan<Cell> Cells => CollectionsMarshal.AsSpan(_cells);

    /// <summary>The cells that show something.</summary>
    public IEnumerable<Cell> Filled => _cells.Where(cell => cell.Kind != CellKind.EmptyText);

    /// <summary>True if it shows nothing, as a row of formulas that give "" does.</summary>
    public bool IsBlank => Text.Length == 0;

    public void Begin(int number)
    {
        Number = number;
        IsHidden = false;
        HiddenAbove = 0;
        LeftOutAbove = 0;
        _cells.Clear();
        Text.Clear();
    }

    public bool FollowsEmptyRow(int previous) => Number - LeftOutAbove > previous + 1;

    public void Add(Cell cell) => _cells.Add(cell);

    public ReadOnlySpan<byte> BytesOf(Cell cell) => Text.Array.AsSpan(cell.Start, cell.Length);

    public string TextOf(Cell cell) => Encoding.UTF8.GetString(BytesOf(cell));

    public SheetRow CopyFrom(SheetRow other)
    {
        Begin(other.Number);
        IsHidden = other.IsHidden;
        HiddenAbove = other.HiddenAbove;
        LeftOutAbove = other.LeftOutAbove;
        _cells.AddRange(other.Cells);
        Text.Append(other.Text.Span);
        return this;
    }
}
