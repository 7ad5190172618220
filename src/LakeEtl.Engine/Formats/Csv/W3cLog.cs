using System.Text;
using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>
/// The W3C log format of IIS, Exchange, the Windows firewall and CloudFront. A <c>#Fields:</c> directive names the
/// columns of the rows below it, and comes again at each restart, perhaps with other columns.
/// </summary>
internal static class W3cLog
{
    private static readonly byte[][] Directives =
    [
        .. new[] { "Fields", "Software", "Version", "Date", "Start-Date", "End-Date", "Remark" }
            .Concat(["Log-type", "Time Format"])
            .Select(name => Encoding.UTF8.GetBytes($"#{name}:")),
    ];

    private static ReadOnlySpan<byte> Fields => "#Fields:"u8;

    /// <summary>Where the first line starts that is a directive, or -1.</summary>
    public static int FindDirective(ReadOnlySpan<byte> lines)
    {
        for (int from = 0; lines[from..].IndexOf((byte)'#') is >= 0 and int offset; from += offset + 1)
        {
            // Joined files keep their byte-order marks.
            int start = from + offset - (lines[..(from + offset)].EndsWith("\uFEFF"u8) ? "\uFEFF"u8.Length : 0);
            if ((start == 0 || TextLines.IsBreak(lines[start - 1])) && IsDirective(lines[start..]))
            {
                return start;
            }
        }

        return -1;
    }

    /// <summary>
    /// The layout of a log, with the cutter left at its first row. Null, with nothing taken, for any other file.
    /// </summary>
    public static CsvLayout? Begin(CsvCutter cutter, CsvOptions options)
    {
        // Exchange puts a plain header above the directives.
        ReadOnlySpan<byte> text = cutter.Lines;
        ReadOnlySpan<byte> header = IsDirective(text) ? default : cutter.PeekLine();
        int start = header.IsEmpty ? 0 : TextLines.Next(text, header.Length);
        DirectiveRun block = ReadDirectives(text, start);
        if (block.Fields is not { } fields || (!header.IsEmpty && Encoding.UTF8.GetString(header) != fields))
        {
            return null;
        }

        ReadOnlySpan<byte> row = text[block.End..TextLines.End(text, block.End)];
        bool quotesNothing = text[..block.End].IndexOf("#Software: Microsoft Internet"u8) >= 0;
        var syntax = new CsvSyntax(
            options.Delimiter ?? DelimiterOf(fields, row), quotesNothing ? CsvQuoting.None : options.Quoting);
        CsvLayout layout =
            LayoutOf(fields, syntax, options, cutter.Line + TextLines.CountBreaks(text[..block.FieldsStart]));

        // Otherwise it is a comment above a table of another kind.
        if (!row.IsEmpty && layout.Names.Length > 1 && row.IndexOf(Encoding.UTF8.GetBytes(syntax.Delimiter)) < 0)
        {
            return null;
        }

        cutter.Skip(block.End);
        cutter.StopsAtDirectives = true;
        return layout;
    }

    /// <summary>
    /// Passes the directives at which the cutter stopped. The layout stays, unless they name other columns.
    /// </summary>
    public static CsvLayout Continue(CsvCutter cutter, CsvLayout layout, CsvOptions options)
    {
        DirectiveRun block = ReadDirectives(cutter.Lines, 0);
        long line = cutter.Line + TextLines.CountBreaks(cutter.Lines[..block.FieldsStart]);
        CsvLayout next = block.Fields is { } fields ? LayoutOf(fields, layout.Syntax, options, line) : layout;
        cutter.Skip(block.End);
        return next.Names.SequenceEqual(layout.Names) ? layout : next;
    }

    private static bool IsDirective(ReadOnlySpan<byte> line)
    {
        line = line.StartsWith("\uFEFF"u8) ? line["\uFEFF"u8.Length..] : line;
        foreach (byte[] directive in line is [(byte)'#', ..] ? Directives : [])
        {
            if (line.StartsWith(directive))
            {
                return true;
            }
        }

        return false;
    }

    private static DirectiveRun ReadDirectives(ReadOnlySpan<byte> text, int start)
    {
        var block = new DirectiveRun(null, start, start);
        while (block.End < text.Length
            && (IsDirective(text[block.End..]) || text[block.End] == '#' || TextLines.IsBreak(text[block.End])))
        {
            int end = TextLines.End(text, block.End);
            ReadOnlySpan<byte> line = text[block.End..end].TrimStart("\uFEFF"u8);
            if (line.StartsWith(Fields))
            {
                string fields = Encoding.UTF8.GetString(line[Fields.Length..]).Trim();
                block = block with { Fields = fields, FieldsStart = block.End };
            }
            else if (!line.IsEmpty && !IsDirective(line) && block.Fields is not null)
            {
                break;
            }

            block = block with { End = TextLines.Next(text, end) };
        }

        return block;
    }

    private static string DelimiterOf(string fields, ReadOnlySpan<byte> row) => row switch
    {
        _ when fields.Contains(',', StringComparison.Ordinal) => ",",
        _ when row.Contains((byte)'\t') => "\t",
        _ => " ",
    };

    private static CsvLayout LayoutOf(string fields, CsvSyntax syntax, CsvOptions options, long line)
    {
        char[] between = fields.Contains(',', StringComparison.Ordinal) ? [','] : [' ', '\t'];
        string[] names = fields.Split(between, StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        names = names.Length > 0 ? names : [""];
        return new CsvLayout(syntax, ColumnNames.MakeUnique(names))
        {
            HeaderLine = line,
            IsLog = true,
            HasTrailingSeparator = syntax.Delimiter == " ",
            NullTexts = syntax.Delimiter == "," ? null : new NullTexts([.. options.NullValues, "-"]),
            Header = new RepeatedHeader(names),
        };
    }

    /// <summary>Directives that follow one another, and the last <c>#Fields:</c> among them.</summary>
    private readonly record struct DirectiveRun(string? Fields, int FieldsStart, int End);
}
