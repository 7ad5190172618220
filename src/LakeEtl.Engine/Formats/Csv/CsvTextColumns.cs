using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>
/// Copies the fields of rows into columns of text, one column at a time. The columns of a part share three buffers.
/// </summary>
internal sealed class CsvTextColumns
{
    private readonly ByteBuffer _data = new();
    private readonly ByteBuffer _offsets = new();
    private readonly ByteBuffer _validity = new();
    private readonly ByteBuffer _unquoted = new();
    private CsvLayout _layout = null!;
    private NullTexts _nullTexts = null!;
    private Seen _formulas;

    /// <summary>Takes back the memory of all columns so far, and makes room for those of a part.</summary>
    /// <param name="bytes">The part's size, from the start of its first record to the end of its last.</param>
    public void BeginPart(CsvLayout layout, NullTexts nullTexts, int rows, int bytes)
    {
        (_layout, _nullTexts) = (layout, nullTexts);
        int columns = layout.Names.Length;
        _data.Clear();
        _offsets.Clear();
        _validity.Clear();
        _data.GetSpan(bytes + ShortCopy.Bytes);
        _offsets.GetSpan(columns * (rows + 1) * sizeof(int));
        _validity.GetSpan(columns * Bitmaps.BytesFor(rows));
    }

    /// <param name="ends">Where each field of the chunk ends.</param>
    /// <param name="seen">How the values were quoted.</param>
    [MethodImpl(Compile.AtOnce)]
    public Column Take(
        int position, ReadOnlySpan<CsvRow> rows, ReadOnlySpan<int> ends, ReadOnlySpan<byte> text, out Seen seen)
    {
        Span<byte> data = _data.GetSpan(), validity = _validity.GetSpan();
        Span<int> offsets = MemoryMarshal.Cast<byte, int>(_offsets.GetSpan());
        bool refinesAll = _layout.TrimsSpaces || !_nullTexts.IsEmpty;
        int delimiterLength = _layout.Syntax.DelimiterLength, count = 0, quoted = 0, written = 0, bits = 0;
        offsets[0] = 0;
        _formulas = Seen.Nothing;
        for (int i = 0; i < rows.Length; i++)
        {
            CsvRow row = rows[i];
            int start = 0, length = 0;
            if (position < row.FieldCount)
            {
                start = position == 0 ? row.Start : ends[row.FirstEnd + position - 1] + delimiterLength;
                length = ends[row.FirstEnd + position] - start;
            }

            // Nulls come at random, so nothing branches on them: an empty field is copied too, and just not counted.
            int present = -length >>> 31;
            ReadOnlySpan<byte> source = text[start..];
            if ((refinesAll || source.IsEmpty || source[0] is (byte)'"' or (byte)' ' or (byte)'=' or 0) && length > 0)
            {
                source = Refine(source[..length], out Presence presence);
                (length, present) = (source.Length, presence == Presence.Null ? 0 : 1);
                quoted += presence == Presence.Quoted ? 1 : 0;
            }

            ShortCopy.Copy(source, length, data[written..]);
            offsets[count + 1] = written += length;
            count += present;
            bits = (bits >> 1) | (present << 7);
            validity[i >> 3] = (byte)(bits >> (7 - (i & 7)));
        }

        seen = _formulas | (quoted < count ? Seen.UnquotedValue : Seen.Nothing);
        var values = new Column(
            LakeType.String, count, 0, default, Keep(_offsets, (count + 1) * sizeof(int)), Keep(_data, written));
        return Column.Spread(values, rows.Length, Keep(_validity, Bitmaps.BytesFor(rows.Length)));
    }

    private static ReadOnlyMemory<byte> Keep(ByteBuffer buffer, int bytes)
    {
        buffer.Advance(bytes);
        return buffer.Memory[^bytes..];
    }

    /// <summary>The value of a field that may have quotes or spaces, or stand for null.</summary>
    [MethodImpl(Compile.AtOnce)]
    private ReadOnlySpan<byte> Refine(ReadOnlySpan<byte> field, out Presence presence)
    {
        // bcp writes nothing for null, and a NUL for empty text.
        bool isQuoted = field is [0];
        ReadOnlySpan<byte> value = isQuoted ? default : _layout.Syntax.Unquote(field, _unquoted, out isQuoted);
        if (isQuoted && (field[0] != '"' || value is [(byte)'=', ..]))
        {
            NoteFormula(field, value);
        }

        value = _layout.TrimsSpaces && !isQuoted ? value.Trim((byte)' ') : value;
        bool isNull =
            (value.IsEmpty && !isQuoted) || (!_nullTexts.IsEmpty && _nullTexts.Contains(Spelling.Trim(value)));
        presence = isNull ? Presence.Null : isQuoted ? Presence.Quoted : Presence.Unquoted;
        return isNull ? default : value;
    }

    private void NoteFormula(ReadOnlySpan<byte> field, ReadOnlySpan<byte> value)
    {
        if (field.TrimStart((byte)' ') is [(byte)'=', ..])
        {
            _formulas |= Seen.TextFormula;
        }
        else if (_layout.Syntax.IsTextFormula(value))
        {
            _formulas |= Seen.QuotedFormula;
        }
    }

    private enum Presence
    {
        Null,
        Unquoted,
        Quoted,
    }
}
