using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;

namespace LakeEtl.Engine.Formats.Excel.Binary;

/// <summary>The records of an .xls workbook that matter. A digit in a name is the version that has it.</summary>
internal enum XlsRecord
{
    Integer2 = 0x002,
    Number2 = 0x003,
    Label2 = 0x004,
    BoolOrError2 = 0x005,
    Formula = 0x006,
    FormulaText2 = 0x007,
    Begin2 = 0x009,
    End = 0x00A,
    SheetReferences = 0x017,
    Name = 0x018,
    Format2 = 0x01E,
    Date1904 = 0x022,
    Password = 0x02F,
    Continue = 0x03C,
    CodePage = 0x042,
    Author = 0x05C,
    Uncalculated = 0x05E,
    Columns = 0x07D,
    Sheet = 0x085,
    ShortNumbers = 0x0BD,
    RichLabel = 0x0D6,
    Style = 0x0E0,
    Merges = 0x0E5,
    SharedStrings = 0x0FC,
    SharedLabel = 0x0FD,
    ReferredBook = 0x1AE,
    Number = 0x203,
    Label = 0x204,
    BoolOrError = 0x205,
    Formula3 = 0x206,
    FormulaText = 0x207,
    Row = 0x208,
    Begin3 = 0x209,
    Style3 = 0x243,
    ShortNumber = 0x27E,
    Formula4 = 0x406,
    Begin4 = 0x409,
    Format = 0x41E,
    Style4 = 0x443,
    SharedFormula = 0x4BC,
    Begin = 0x809,
}

/// <summary>Walks the records of a part of an .xls workbook. A long one goes on in the records after it.</summary>
internal sealed class XlsRecords(ArraySegment<byte> bytes, string address, CancellationToken cancellation)
    : RecordReader
{
    public const int HeaderBytes = 4;

    private char[] _characters = [];
    private int _position;
    private int _end;

    public XlsRecord Type { get; private set; }

    /// <summary>Where the record starts, for <see cref="MoveTo"/>.</summary>
    public int Offset { get; private set; }

    /// <summary>Where the next record starts.</summary>
    public int End => _end;

    /// <summary>The bytes that are left before the record ends or goes on in another.</summary>
    public int Remaining => _end - _position;

    public bool IsBegin => Type is XlsRecord.Begin or XlsRecord.Begin2 or XlsRecord.Begin3 or XlsRecord.Begin4;

    /// <summary>Every part has a record that ends it, so there is always a next one before that.</summary>
    public XlsRecord Next() => MoveTo(_end);

    /// <summary>The next record of this part, past the charts within it. False at its end.</summary>
    public bool NextOwn()
    {
        for (int depth = 0; Next() != XlsRecord.End || depth > 0;)
        {
            if (depth == 0 && !IsBegin)
            {
                return true;
            }

            depth += IsBegin ? 1 : 0;
            depth -= Type == XlsRecord.End ? 1 : 0;
        }

        return false;
    }

    public XlsRecord MoveTo(int offset)
    {
        cancellation.ThrowIfCancellationRequested();
        Offset = offset;
        Enter(offset);
        return Type = (XlsRecord)NumberAt(offset);
    }

    /// <summary>True if the record has more bytes, here or where it goes on.</summary>
    public bool HasMore()
    {
        while (Remaining == 0 && _end + HeaderBytes <= bytes.Count && (XlsRecord)NumberAt(_end) == XlsRecord.Continue)
        {
            Enter(_end);
        }

        return Remaining > 0;
    }

    public override ReadOnlySpan<byte> Take(int count)
    {
        if (count > 0 && (!HasMore() || count > Remaining))
        {
            throw TooShort();
        }

        _position += count;
        return bytes.AsSpan(_position - count, count);
    }

    public void Skip(long count)
    {
        while (count > 0)
        {
            count -= HasMore() ? Take((int)Math.Min(count, Remaining)).Length : throw TooShort();
        }
    }

    /// <summary>Text of Excel 97 or later, after its length. It is valid until the next text is read.</summary>
    public ReadOnlySpan<char> ReadUnicode(int length)
    {
        // Some writers leave even the flags out for empty text.
        byte flags = length == 0 && !HasMore() ? default : ReadByte();
        int formattingBytes = (flags & 8) != 0 ? ReadUInt16() * 4 : 0;
        long phoneticBytes = (flags & 4) != 0 ? (uint)ReadInt32() : 0;
        _characters = _characters.Length < length ? new char[length * 2] : _characters;
        for (int done = 0; done < length;)
        {
            // Where text goes on in another record, it says anew how wide its characters are.
            flags = Remaining == 0 ? ReadByte() : flags;
            bool isWide = (flags & 1) != 0;
            int count = Math.Min(length - done, isWide ? Remaining / 2 : Remaining);
            Span<char> part = _characters.AsSpan(done, count);
            if (isWide)
            {
                Take(count * 2).CopyTo(MemoryMarshal.AsBytes(part));
            }
            else
            {
                Encoding.Latin1.GetChars(Take(count), part);
            }

            // Some writers leave a spare byte at the end of a record of wide characters.
            done += count;
            Skip(done < length ? Remaining : 0);
        }

        Skip(formattingBytes + phoneticBytes);
        return _characters.AsSpan(0, length);
    }

    private int NumberAt(int offset) => BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(offset));

    private void Enter(int offset)
    {
        _position = offset + HeaderBytes;
        _end = _position <= bytes.Count ? _position + NumberAt(offset + 2) : _position;
        if (_end > bytes.Count)
        {
            throw ExcelErrors.Damaged(address, "it is cut off, or a sheet of it has no end");
        }
    }

    private LakeException TooShort() =>
        ExcelErrors.Damaged(address, $"its record at byte {bytes.Offset + Offset} is shorter than its content");
}
