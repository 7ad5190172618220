using System.Text;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Export;

/// <summary>The encoding of a text export. A character that it lacks is an error, never a question mark.</summary>
public sealed class OutputEncoding
{
    private const string Advice =
        "Leave out -Encoding, or give one that has every character, such as utf8BOM or unicode.";

    public OutputEncoding(Encoding encoding, bool hasMark)
    {
        Encoding = (Encoding)encoding.Clone();
        Encoding.EncoderFallback = EncoderFallback.ExceptionFallback;
        HasMark = hasMark;
    }

    public static OutputEncoding Utf8 { get; } = new(Encoding.UTF8, hasMark: false);

    public Encoding Encoding { get; }

    /// <summary>True if a new file starts with a byte-order mark.</summary>
    public bool HasMark { get; }

    public bool IsUtf8 => Encoding is UTF8Encoding;

    public bool IsUnicode => Encoding is UTF8Encoding or UnicodeEncoding or UTF32Encoding;

    /// <summary>
    /// As in PowerShell, UTF-8 has a mark only as <c>utf8BOM</c>, and UTF-16 and UTF-32 always have one.
    /// </summary>
    public static OutputEncoding Named(string name)
    {
        Encoding encoding = TextInput.FindEncoding(name);
        bool hasMark = encoding is UTF8Encoding
            ? name.Equals("utf8BOM", StringComparison.OrdinalIgnoreCase)
            : !encoding.Preamble.IsEmpty;
        return new OutputEncoding(encoding, hasMark);
    }

    /// <summary>Takes UTF-8, and leaves the output open. Null where there is nothing to convert.</summary>
    internal Stream? Convert(Stream output) =>
        IsUtf8 ? null : Encoding.CreateTranscodingStream(output, Encoding, Encoding.UTF8, leaveOpen: true);

    /// <param name="what">What the text is called in a message, such as "The separator".</param>
    internal void Require(string text, string what)
    {
        if (LackedCharacter(text) is { } lacked)
        {
            throw DataErrors.ValueDoesNotFit.With(
                $"{what} '{text}' has '{lacked}', which {Encoding.WebName} lacks. {Advice}");
        }
    }

    /// <summary>Passes the batches on, and fails at the first value that can't be written.</summary>
    /// <param name="unwritten">Columns that don't go into the files.</param>
    internal IEnumerable<Batch> Checked(BatchStream rows, LakeSchema unwritten)
    {
        long before = 0;
        foreach (Batch batch in rows.Batches)
        {
            for (int i = 0; i < rows.Schema.Count; i++)
            {
                if (unwritten.IndexOf(rows.Schema[i].Name) < 0)
                {
                    Check(batch[i], rows.Schema[i].Name, before);
                }
            }

            before += batch.RowCount;
            yield return batch;
        }
    }

    private void Check(Column column, string name, long rowsBefore)
    {
        bool isAscii =
            !column.Type.IsNested && (column.Type.Kind != LakeKind.String || Ascii.IsValid(column.Data.Span));
        for (int row = 0; row < column.Length && !isAscii; row++)
        {
            if (ValueText.Format(column, row) is { } text && LackedCharacter(text) is { } lacked)
            {
                throw DataErrors.DoesNotFit(
                    $"Row {rowsBefore + row + 1}",
                    name,
                    text,
                    $"has '{lacked}', which {Encoding.WebName} lacks",
                    Advice);
            }
        }
    }

    private string? LackedCharacter(string text)
    {
        try
        {
            Encoding.GetByteCount(text);
            return null;
        }
        catch (EncoderFallbackException error)
        {
            return error.IsUnknownSurrogate()
                ? $"{error.CharUnknownHigh}{error.CharUnknownLow}"
                : $"{error.CharUnknown}";
        }
    }
}
