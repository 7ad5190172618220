using System.Globalization;
using System.Text;
using LakeEtl.Engine.Formats.Excel.Package;
using LakeEtl.Engine.Formats.Excel.Reading;

namespace LakeEtl.Engine.Formats.Excel.Markup;

/// <summary>Where the rows of one sheet of a <see cref="StoredWorkbook"/> are.</summary>
internal sealed class StoredSheet : SheetShape
{
    public List<(int Number, long Position)> Rows { get; } = [];
}

/// <summary>
/// A workbook that is one document, with no directory of its sheets. It is parsed once, and its rows wait in a
/// scratch file.
/// </summary>
/// <param name="format">The format's name with its article, as in "a web page".</param>
internal sealed class StoredWorkbook(string address, long fileBytes, string format, CancellationToken cancellation)
    : IWorkbook
{
    private readonly Dictionary<Sheet, StoredSheet> _sheets = [];
    private readonly BinaryWriter _scratch = new(new BufferedStream(ScratchFile.Create(), 64 * 1024));
    private long _storedBytes;

    public string Address => address;

    public long Allowance => ExcelLimits.Allowance(fileBytes);

    public string FormatWithoutTables => format;

    public List<Sheet> Sheets { get; } = [];

    public List<DefinedName> Names { get; } = [];

    public DateSystem Dates { get; set; }

    public bool AwaitsCalculation { get; set; }

    public void AddSheet(string name, bool isHidden, StoredSheet content)
    {
        Sheets.Add(new Sheet(name, Sheets.Count.ToString(CultureInfo.InvariantCulture), isHidden, HasGrid: true));
        _sheets.Add(Sheets[^1], content);
    }

    /// <summary>Stores a row, unless it has no cells.</summary>
    public void AddRow(StoredSheet sheet, SheetRow row)
    {
        const int rowBytes = 9, cellBytes = 22;
        if (row.Cells.IsEmpty)
        {
            return;
        }

        sheet.Rows.Add((row.Number, _storedBytes));
        _scratch.Write(row.IsHidden);
        _scratch.Write(row.Text.Length);
        _scratch.Write(row.Text.Span);
        _scratch.Write(row.Cells.Length);
        foreach (ref readonly Cell cell in row.Cells)
        {
            _scratch.Write(cell.Column);
            _scratch.Write((int)cell.Kind);
            _scratch.Write(cell.Length);
            _scratch.Write(cell.Number);
            _scratch.Write(cell.IsFormula);
            _scratch.Write(cell.IsTotal);
        }

        _storedBytes += rowBytes + row.Text.Length + (row.Cells.Length * cellBytes);
        if (_storedBytes > Allowance)
        {
            throw ExcelLimits.ExpandsTooFar(address);
        }
    }

    public bool HasCells(Sheet sheet) => _sheets[sheet].Rows.Count > 0;

    public List<SheetTable> TablesOf(Sheet sheet) => [];

    public ISheetReader OpenSheet(Sheet sheet, CellRange range)
    {
        var stored = new BinaryReader(_scratch.BaseStream, Encoding.UTF8, leaveOpen: true);
        return new Reader(stored, _sheets[sheet], range, cancellation);
    }

    public void Dispose() => _scratch.Dispose();

    private sealed class Reader(BinaryReader stored, StoredSheet sheet, CellRange range, CancellationToken cancellation)
        : ISheetReader
    {
        private readonly SheetRow _row = new();
        private readonly ByteBuffer _text = new();
        private int _next;

        public List<CellRange> Merges => sheet.Merges;

        public HashSet<int> HiddenColumns => sheet.HiddenColumns;

        public double FractionRead => (double)_next / Math.Max(sheet.Rows.Count, 1);

        public IEnumerable<SheetRow> Rows()
        {
            for (; _next < sheet.Rows.Count; _next++)
            {
                cancellation.ThrowIfCancellationRequested();
                (int number, long position) = sheet.Rows[_next];
                if (number >= range.Top && number <= range.Bottom && TryRead(number, position))
                {
                    yield return _row;
                }
            }
        }

        public void Dispose() => stored.Dispose();

        private bool TryRead(int number, long position)
        {
            stored.BaseStream.Position = position;
            _row.Begin(number);
            _row.IsHidden = stored.ReadBoolean();
            int textBytes = stored.ReadInt32();
            Span<byte> text = _text.GetSpan(textBytes)[..textBytes];
            stored.BaseStream.ReadExactly(text);
            for (int count = stored.ReadInt32(); count > 0; count--)
            {
                Cell cell = ReadCell();
                if (cell.Column >= range.Left && cell.Column <= range.Right)
                {
                    _row.Add(cell);
                    _row.Text.Append(text[..cell.Length]);
                }

                text = text[cell.Length..];
            }

            return !_row.Cells.IsEmpty;
        }

        private Cell ReadCell() => new(
            Column: stored.ReadInt32(),
            Kind: (CellKind)stored.ReadInt32(),
            Start: _row.Text.Length,
            Length: stored.ReadInt32(),
            Number: stored.ReadDouble(),
            IsFormula: stored.ReadBoolean())
        {
            IsTotal = stored.ReadBoolean(),
        };
    }
}
