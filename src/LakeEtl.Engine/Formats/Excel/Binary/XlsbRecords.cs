using System.Runtime.InteropServices;
using LakeEtl.Engine.Formats.Excel.Package;

namespace LakeEtl.Engine.Formats.Excel.Binary;

/// <summary>The records of an .xlsb workbook that matter.</summary>
internal enum XlsbRecord
{
    Row = 0,
    Blank = 1,
    ShortNumber = 2,
    Error = 3,
    Bool = 4,
    Number = 5,
    Text = 6,
    SharedText = 7,
    FormulaText = 8,
    FormulaNumber = 9,
    FormulaBool = 10,
    FormulaError = 11,

    /// <summary>
    /// These are the records from <see cref="Blank"/> to <see cref="SharedText"/>, for the next column.
    /// </summary>
    NextBlank = 12,
    NextSharedText = 18,
    SharedString = 19,
    Name = 39,
    Format = 44,
    Style = 47,
    Columns = 60,
    RichText = 62,
    EndOfSheet = 130,
    EndOfBook = 132,
    BookProperties = 153,
    Sheet = 156,
    Calculation = 157,
    Merge = 176,
    Table = 343,
    TableColumn = 347,
    OtherBook = 355,
    OwnBook = 357,
    OwnSheet = 358,
    SheetReferences = 362,
    SharedFormula = 427,
    BeginOfCellStyles = 617,
    EndOfCellStyles = 618,
    AddIn = 667,
}

/// <summary>Walks the records of one part of an .xlsb workbook.</summary>
internal sealed class XlsbRecords(PartStream part) : RecordReader, IDisposable
{
    private readonly BufferedStream _bytes = new(part, 64 * 1024);
    private byte[] _record = new byte[256];
    private int _position;
    private int _length;

    public PartStream Part => part;

    public XlsbRecord Type { get; private set; }

    public int Remaining => _length - _position;

    public bool Next()
    {
        int first = _bytes.ReadByte();
        if (first < 0)
        {
            return false;
        }

        Type = (XlsbRecord)ReadVariable(first);
        _length = ReadVariable(_bytes.ReadByte());
        _position = 0;
        if (_length > _record.Length)
        {
            _record = _length <= Limits.RecordBytes
                ? new byte[Math.Max(_length, _record.Length * 2)]
                : throw part.Damaged("has a record of more than 64 MB");
        }

        int read = _bytes.ReadAtLeast(_record.AsSpan(0, _length), _length, throwOnEndOfStream: false);
        return read == _length ? true : throw CutOff();
    }

    public override ReadOnlySpan<byte> Take(int count)
    {
        _position += (uint)count <= Remaining
            ? count
            : throw part.Damaged("has a record that is shorter than its content");
        return _record.AsSpan(_position - count, count);
    }

    /// <summary>Reads text that is valid until the next record. Where there is no text at all, it is empty.</summary>
    public ReadOnlySpan<char> ReadText()
    {
        int length = ReadInt32();
        int bytes = length == -1 ? 0 : (int)Math.Min((uint)length * 2L, int.MaxValue);
        return MemoryMarshal.Cast<byte, char>(Take(bytes));
    }

    public ReadOnlySpan<byte> ReadTokens() => Take(ReadInt32());

    public CellRange ReadRange()
    {
        (int top, int bottom, int left, int right) = (ReadInt32(), ReadInt32(), ReadInt32(), ReadInt32());
        return new CellRange(top + 1, left + 1, bottom + 1, right + 1);
    }

    public LakeException CutOff() => part.Damaged("is cut off");

    public void Dispose() => _bytes.Dispose();

    // A number has up to four bytes of seven bits. The eighth bit says that another byte follows.
    private int ReadVariable(int next)
    {
        int value = 0;
        for (int shift = 0; next >= 0; shift += 7, next = _bytes.ReadByte())
        {
            value |= (next & 0x7F) << shift;
            if (next < 0x80 || shift == 21)
            {
                return value;
            }
        }

        throw CutOff();
    }
}
