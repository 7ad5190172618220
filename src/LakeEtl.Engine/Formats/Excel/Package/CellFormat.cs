using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Formats.Excel.Package;

/// <summary>What a number stands for. Only a cell's format tells a date from any other number.</summary>
internal enum Meaning
{
    Number,

    /// <summary>Digits that are shown with leading zeros, such as a postal code.</summary>
    Code,
    Date,
    Timestamp,

    /// <summary>A timestamp that is shown with "UTC" after it.</summary>
    Instant,
    Time,
    Duration,
}

/// <param name="Pattern">How a code is shown.</param>
internal sealed partial record CellFormat(Meaning Meaning, ZeroFormat? Pattern = null)
{
    public static CellFormat General { get; } = new(Meaning.Number);

    public static CellFormat[] ReadAll(WorkbookFile file, string stylesPart)
    {
        var custom = new Dictionary<int, CellFormat>();
        var styles = new List<int>();
        using var xml = new XmlScanner(file.OpenSmallPart(stylesPart));
        while (xml.Next())
        {
            if (xml.Starts("numFmt"u8) && xml.NumberOf("numFmtId"u8) is { } id)
            {
                custom[id] = Of(xml.TextOf("formatCode"u8) ?? "");
            }
            else if (xml.Starts("xf"u8))
            {
                styles.Add(xml.NumberOf("numFmtId"u8) ?? 0);
            }
            else if (xml.Starts("cellStyleXfs"u8) || xml.Starts("dxfs"u8) || xml.Starts("extLst"u8))
            {
                // These have the same tags, but no cell refers to them by position.
                xml.SkipElement();
            }
        }

        return [.. styles.Select(id => custom.GetValueOrDefault(id) ?? BuiltIn(id))];
    }

    // The formats from 27 to 36 and from 50 on are those of East Asian and Thai editions.
    public static CellFormat BuiltIn(int id) => id switch
    {
        22 or 77 => new(Meaning.Timestamp),
        46 or 79 => new(Meaning.Duration),
        (>= 18 and <= 21) or 32 or 33 or 45 or 47 or 75 or 76 or 78 or 80 => new(Meaning.Time),
        (>= 14 and <= 17) or (>= 27 and <= 36) or (>= 50 and <= 58) or (>= 71 and <= 74) or 81 => new(Meaning.Date),
        _ => General,
    };

    public static CellFormat Of(string code)
    {
        string symbols = Decoration().Replace(code, "").Split(';')[0].ToLowerInvariant();
        if (Elapsed().IsMatch(symbols))
        {
            return new(Meaning.Duration);
        }

        // Beside hours or seconds, m is minutes.
        bool hasTime = symbols.AsSpan().ContainsAny('h', 's');
        bool hasDate = symbols.AsSpan().ContainsAny('y', 'd')
            || symbols.Contains(hasTime ? "mmm" : "m", StringComparison.Ordinal);
        string pattern = code.Split(';')[0].Replace("\\", null).Replace("\"", null);
        return (hasDate, hasTime) switch
        {
            (true, true) when pattern.EndsWith("UTC", StringComparison.Ordinal) => new(Meaning.Instant),
            (true, true) => new(Meaning.Timestamp),
            (true, false) => new(Meaning.Date),
            (false, true) => new(Meaning.Time),
            _ => ZeroFormat.Of(code) is { } zeros ? new(Meaning.Code, zeros) : General,
        };
    }

    // This matches quoted and escaped text, padding, words, and brackets other than those of elapsed time.
    [GeneratedRegex(
        """ "[^"]*" | [\\_*]. | General | Standard | AM/PM | \[ (?! (h+|m+|s+) \] ) [^\[\]]* \] """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Decoration();

    [GeneratedRegex(@"\[[hms]")]
    private static partial Regex Elapsed();
}
