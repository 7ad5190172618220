using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace LakeEtl.Engine.Formats.Csv;

/// <param name="End">Where the record ends, before its line break.</param>
/// <param name="BrokenQuote">Where a quote opens that does not close at the end of a field, or -1.</param>
internal readonly record struct RecordExtent(int Start, int End, int BrokenQuote = -1)
{
    public bool IsBroken => BrokenQuote >= 0;
}

/// <summary>
/// Where records and fields end. Beyond RFC 4180, a quoted field may have spaces around it, and a quote inside an
/// unquoted field, as in <c>12" pizza</c>, is text.
/// </summary>
public sealed class CsvSyntax
{
    private const byte Quote = (byte)'"';
    private const byte Backslash = (byte)'\\';

    private readonly byte[] _delimiter;
    private readonly CsvQuoting _quoting;
    private readonly SearchValues<byte> _fieldEnds;

    internal CsvSyntax(string delimiter, CsvQuoting quoting)
    {
        Delimiter = delimiter;
        _delimiter = Encoding.UTF8.GetBytes(delimiter);
        _quoting = quoting;
        _fieldEnds = SearchValues.Create([_delimiter[0], (byte)'\r', (byte)'\n']);
        Strict = quoting != CsvQuoting.Backslash && _delimiter is [> 0 and byte single]
            ? new StrictCsv(single, quoting != CsvQuoting.None)
            : null;
    }

    internal string Delimiter { get; }

    /// <summary>The quick way, where this syntax has one.</summary>
    internal StrictCsv? Strict { get; }

    internal int DelimiterLength => _delimiter.Length;

    /// <summary>
    /// The separator that the user means: the text itself, or a tab for the spellings that shells pass on as typed.
    /// </summary>
    public static string ToDelimiter(string text) =>
        text.ToUpperInvariant() is "TAB" or "\\T" or "`T" ? "\t"
        : text.Length > 0 && !text.AsSpan().ContainsAny("\"\r\n") ? text
        : throw CsvErrors.InvalidDelimiter.With(
            "-Delimiter cannot be empty or hold a quote or a line break. Give a separator such as ';' or tab.");

    /// <summary>
    /// The row end that the user means, with <c>\r</c>, <c>\n</c>, <c>\t</c> and <c>\0</c> as bcp takes them. Null for
    /// any line break.
    /// </summary>
    public static string? ToRowDelimiter(string text)
    {
        string plain = new StringBuilder(text)
            .Replace(@"\r", "\r")
            .Replace(@"\n", "\n")
            .Replace(@"\t", "\t")
            .Replace(@"\0", "\0")
            .ToString();
        return plain == "\n" ? null : plain;
    }

    /// <summary>The separator that a file's name promises.</summary>
    public static string DelimiterFor(string fileName) =>
        fileName.ToUpperInvariant().Split('.') is [_, .., "TSV" or "TAB"] or [_, .., "TSV" or "TAB", "GZ"] ? "\t" : ",";

    /// <summary>
    /// Finds a record and where each of its fields ends. It lists at most one field more than the limit.
    /// </summary>
    /// <param name="text">The text has only whole lines.</param>
    /// <returns>The result is null if the record goes on in text that has not been read yet.</returns>
    internal RecordExtent? Split(ReadOnlySpan<byte> text, int start, bool isFinal, List<int> ends)
    {
        ends.Clear();
        for (int position = start; ; position += _delimiter.Length)
        {
            int open = SkipSpaces(text, position);
            if (_quoting != CsvQuoting.None && open < text.Length && text[open] == Quote)
            {
                int closed = AfterClosingQuote(text, open);
                if (closed < 0 && !isFinal)
                {
                    return null;
                }

                // Ending a broken record with its line keeps one stray quote from swallowing the rows after it.
                if (closed < 0 || !EndsField(text, position = SkipSpaces(text, closed)))
                {
                    return new RecordExtent(start, TextLines.End(text, open), open);
                }
            }
            else
            {
                position = TextFormulaEnd(text, open) ?? UnquotedEnd(text, position);
            }

            if (ends.Count <= Limits.Columns)
            {
                ends.Add(position);
            }

            if (position == text.Length || TextLines.IsBreak(text[position]))
            {
                return new RecordExtent(start, position);
            }
        }
    }

    /// <summary>A field's value. It may lie in <paramref name="scratch"/>.</summary>
    [MethodImpl(Compile.AtOnce)]
    internal ReadOnlySpan<byte> Unquote(ReadOnlySpan<byte> field, ByteBuffer scratch, out bool isQuoted)
    {
        ReadOnlySpan<byte> trimmed = field is [(byte)' ', ..] ? field.TrimStart((byte)' ') : field;
        isQuoted = trimmed is [Quote, ..] && _quoting != CsvQuoting.None;
        if (isQuoted)
        {
            return Unescape(trimmed.TrimEnd((byte)' ')[1..^1], scratch);
        }

        isQuoted = IsTextFormula(trimmed);
        return isQuoted ? Unescape(trimmed.TrimEnd((byte)' ')[2..^1], scratch) : field;
    }

    /// <summary>True if it is <c>="007"</c>: a spreadsheet's formula that is only one piece of text.</summary>
    [MethodImpl(Compile.Inline)]
    internal bool IsTextFormula(ReadOnlySpan<byte> text) =>
        text is [(byte)'=', Quote, ..]
        && _quoting != CsvQuoting.None
        && AfterClosingQuote(text, 1) == text.TrimEnd((byte)' ').Length;

    /// <summary>What is wrong with the quote that opens there, and the fix.</summary>
    internal string DescribeBrokenQuote(ReadOnlySpan<byte> text, int open)
    {
        int lineEnd = TextLines.End(text, open);
        int closed = AfterClosingQuote(text, open);
        string problem = closed >= 0 && closed <= lineEnd
            ? "text follows a closing quote"
            : "a quote opens here and is not closed at the end of its field";
        string fix = _quoting == CsvQuoting.Doubled && text[open..lineEnd].IndexOf("\\\""u8) >= 0
            ? "If the file writes a quote as \\\", as Spark does, use -Quoting Backslash."
            : "Close the quote, and double any inside the field. If the file quotes nothing, use -Quoting None.";
        return $"{problem}. {fix}";
    }

    [MethodImpl(Compile.Inline)]
    private ReadOnlySpan<byte> Unescape(ReadOnlySpan<byte> inner, ByteBuffer scratch)
    {
        byte escape = _quoting == CsvQuoting.Backslash ? Backslash : Quote;
        if (!inner.Contains(escape))
        {
            return inner;
        }

        scratch.Clear();
        for (int at; (at = inner.IndexOf(escape)) >= 0; inner = inner[(at + 2)..])
        {
            scratch.Append(inner[..at]);
            scratch.Append(inner[at + 1] is Quote or Backslash ? inner.Slice(at + 1, 1) : inner.Slice(at, 2));
        }

        scratch.Append(inner);
        return scratch.Span;
    }

    private int AfterClosingQuote(ReadOnlySpan<byte> text, int open)
    {
        bool isDoubled = _quoting == CsvQuoting.Doubled;
        for (int position = open + 1; position < text.Length; position += 2)
        {
            int offset = isDoubled ? text[position..].IndexOf(Quote) : text[position..].IndexOfAny(Quote, Backslash);
            if (offset < 0)
            {
                break;
            }

            position += offset;
            if (isDoubled ? position + 1 == text.Length || text[position + 1] != Quote : text[position] == Quote)
            {
                return position + 1;
            }
        }

        return -1;
    }

    private int SkipSpaces(ReadOnlySpan<byte> text, int position)
    {
        while (position < text.Length && text[position] == ' ' && !text[position..].StartsWith(_delimiter))
        {
            position++;
        }

        return position;
    }

    private bool EndsField(ReadOnlySpan<byte> text, int position) =>
        position == text.Length || TextLines.IsBreak(text[position]) || text[position..].StartsWith(_delimiter);

    /// <summary>
    /// Where a field such as <c>="a,b"</c> ends. Null for any other, and if it would go past its line.
    /// </summary>
    [MethodImpl(Compile.Inline)]
    private int? TextFormulaEnd(ReadOnlySpan<byte> text, int start)
    {
        if (text[start..] is not [(byte)'=', Quote, ..] || _quoting == CsvQuoting.None)
        {
            return null;
        }

        int closed = AfterClosingQuote(text, start + 1);
        bool isWhole = closed >= 0 && EndsField(text, closed) && !text[start..closed].ContainsAny("\r\n"u8);
        return isWhole ? closed : null;
    }

    private int UnquotedEnd(ReadOnlySpan<byte> text, int position)
    {
        for (int offset; (offset = text[position..].IndexOfAny(_fieldEnds)) >= 0; position++)
        {
            if (EndsField(text, position += offset))
            {
                return position;
            }
        }

        return text.Length;
    }
}
