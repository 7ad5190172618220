using System.Text;

namespace LakeEtl.Engine.Formats.Csv;

/// <param name="Text">Trimmed, and only the start of a long value.</param>
/// <param name="IsValue">True if it looks like a number, a date or a bool rather than a name.</param>
internal sealed record SampleField(string Text, bool IsValue, bool HasSpaceBefore, bool HasSpaceAfter)
{
    public bool IsEmpty => Text.Length == 0;

    /// <summary>
    /// True for what SSMS, sqlcmd and bcp write for no value and for empty text. No column is named so.
    /// </summary>
    public bool IsSqlBlank => Text is "NULL" or "\0";

    public bool IsName(CsvSpellings spellings) => !IsValue && !IsEmpty && !IsSqlBlank && !spellings.MayBeNull(Text);
}

internal sealed record SampleRecord(RecordExtent Extent, SampleField[] Fields, bool FollowsEmptyRow)
{
    public int Width => Fields.Length;

    public int Filled { get; } = Fields.Count(field => !field.IsEmpty);

    /// <summary>The width without empty fields at the end.</summary>
    public int Used { get; } = Array.FindLastIndex(Fields, field => !field.IsEmpty) + 1;

    /// <summary>True if it has an earlier record's names, as a header does where files were joined.</summary>
    public bool RepeatsNamesOf(SampleRecord earlier) => Width > 1
        && Width == earlier.Width
        && Fields[0].Text.AsSpan().Trim("\uFEFF\"").SequenceEqual(earlier.Fields[0].Text)
        && Fields.Zip(earlier.Fields).Skip(1).All(pair => pair.First.Text == pair.Second.Text)
        && !Array.Exists(Fields, name => name.IsValue);
}

/// <summary>The first rows of a file that aren't empty, as one separator splits them.</summary>
internal sealed class CsvSample
{
    private const int MostRecords = 50;
    private const int MostFields = 20_000;
    private const int LongestText = 200;

    public CsvSample(ReadOnlySpan<byte> text, bool isFinal, CsvSyntax syntax, CsvSpellings spellings)
    {
        Syntax = syntax;
        var ends = new List<int>();
        ByteBuffer unquoted = new(), scratch = new();
        bool followsEmptyRow = false;
        for (int start = 0, fields = 0; start < text.Length
            && Records.Count < MostRecords
            && (fields < MostFields || Records.Count < 2);)
        {
            if (syntax.Split(text, start, isFinal, ends) is not { } extent)
            {
                break;
            }

            var values = new SampleField[extent.IsBroken ? 1 : ends.Count];
            for (int i = 0; i < values.Length; i++)
            {
                ReadOnlySpan<byte> field = extent.IsBroken
                    ? text[start..extent.End]
                    : text[(i == 0 ? start : ends[i - 1] + syntax.DelimiterLength)..ends[i]];
                ReadOnlySpan<byte> value =
                    Data.Spellings.Spelling.Trim(extent.IsBroken ? field : syntax.Unquote(field, unquoted, out _));
                value = value[..Math.Min(value.Length, LongestText)];
                values[i] = new SampleField(
                    Encoding.UTF8.GetString(value),
                    spellings.LooksLikeValue(value, scratch),
                    field is [(byte)' ', ..],
                    field is [.., (byte)' ']);
            }

            var record = new SampleRecord(extent, values, followsEmptyRow);
            followsEmptyRow = record.Filled == 0;
            if (!followsEmptyRow && !IsSqlNoise(record, text))
            {
                Records.Add(record);
                fields += record.Width;
            }

            start = TextLines.Next(text, extent.End);
        }
    }

    public CsvSyntax Syntax { get; }

    public List<SampleRecord> Records { get; } = [];

    /// <summary>The line of dashes under the first row, or null. It is not among the records.</summary>
    public SampleRecord? Rule { get; private set; }

    /// <summary>
    /// The columns in which the records after the given one have values, and nothing that looks like text.
    /// </summary>
    public int[] ValueColumnsAfter(int record) =>
    [
        .. Enumerable.Range(0, Records[record].Width).Where(column =>
            FieldsAfter(record, column).Any() && FieldsAfter(record, column).All(field => field.IsValue)),
    ];

    /// <summary>A column's fields after the given record, less those that are empty or null.</summary>
    public IEnumerable<SampleField> FieldsAfter(int record, int column) => Records
        .Skip(record + 1)
        .Where(later => !later.Extent.IsBroken && column < later.Width && !later.Fields[column].IsEmpty)
        .Where(later => !later.RepeatsNamesOf(Records[record]))
        .Select(later => later.Fields[column])
        .Where(field => !field.IsSqlBlank);

    private bool IsSqlNoise(SampleRecord record, ReadOnlySpan<byte> text)
    {
        // Each column has at least as many dashes as its name has letters.
        if (Rule is null
            && Records is [var header]
            && !record.FollowsEmptyRow
            && header.Width == record.Width
            && record.Fields.Zip(header.Fields).All(IsUnderline))
        {
            Rule = record;
            return true;
        }

        return Records is [{ Width: > 1 }, ..]
            && record.Width == 1
            && SqlToolOutput.IsMessage(text[record.Extent.Start..record.Extent.End], out _);

        static bool IsUnderline((SampleField Dashes, SampleField Name) column) =>
            SqlToolOutput.IsDashes(column.Dashes.Text) && column.Dashes.Text.Length >= column.Name.Text.Length;
    }
}
