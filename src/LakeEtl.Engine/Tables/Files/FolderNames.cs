using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Export;

namespace LakeEtl.Engine.Tables.Files;

/// <summary>
/// Names the <c>key=value</c> folders of one export so that <see cref="PathColumns"/> gives each value back, on any
/// file system.
/// </summary>
internal sealed partial class FolderNames
{
    private const int LongestNameBytes = 255;

    // Hive's set, and what Windows forbids besides.
    private static readonly SearchValues<char> Reserved = SearchValues.Create("\"#%'*/:=?\\{}[]^<>|");

    // They are kept by depth, and by the name as a file system sees it that ignores case and accents' composition.
    private readonly Dictionary<(int Depth, string Folded), string> _taken = [];

    /// <param name="existing">Relative paths of the folders that the new ones will lie among.</param>
    public FolderNames(IEnumerable<string> existing)
    {
        foreach (string[] names in existing.Select(path => path.Split('/')))
        {
            for (int depth = 0; depth < names.Length; depth++)
            {
                Claim(depth, names[depth][(names[depth].IndexOf('=', StringComparison.Ordinal) + 1)..]);
            }
        }
    }

    /// <summary>
    /// These are the folders' columns, if their names are to be those that Spark reads best. Otherwise null.
    /// </summary>
    public LakeSchema? PortableColumns { get; init; }

    public string NameOf(int depth, string key, string? value)
    {
        // Readers skip a name that starts with _ or a dot, and Windows takes "aux.id=1" for a device.
        bool startsBadly = key is ['_' or '.', ..]
            || PathRules.Windows.ProblemWith($"{Escape(key, (_, _) => false)}=") is not null;
        string escapedKey = Escape(key, (_, index) => index == 0 && startsBadly);
        string name = $"{escapedKey}={(value is null ? PathColumns.NullFolderValue : Spell(depth, value))}";
        return Encoding.UTF8.GetByteCount(name) <= LongestNameBytes ? name : throw ExportErrors.InvalidPartition.With(
            $"Column '{key}': the value '{DataErrors.Excerpt(value ?? "")}' is too long for a folder's name, "
            + $"which may have {LongestNameBytes} bytes. Partition by another column.");
    }

    private static string Escape(string text, Func<Rune, int, bool> alsoEscapes)
    {
        var escaped = new StringBuilder();
        int index = 0;
        foreach (Rune rune in text.EnumerateRunes())
        {
            // Windows and Azure drop a dot or a space at the end of a name.
            bool isDropped = index == text.Length - 1 && rune.Value is '.' or ' ';
            bool isReserved = (rune.IsAscii && Reserved.Contains((char)rune.Value)) || rune.Value is 0xFFFE or 0xFFFF;
            if (isDropped || isReserved || Rune.IsControl(rune) || alsoEscapes(rune, index))
            {
                Array.ForEach(
                    Encoding.UTF8.GetBytes(rune.ToString()),
                    part => escaped.Append(CultureInfo.InvariantCulture, $"%{part:X2}"));
            }
            else
            {
                escaped.Append(rune.ToString());
            }

            index += rune.Utf16SequenceLength;
        }

        return escaped.ToString();
    }

    /// <summary>Spark makes a number of whatever looks like one, such as <c>007</c>. An escape keeps it text.</summary>
    private static bool SparkWouldChange(string value, LakeType type)
    {
        const int DigitsOfDouble = 15;
        return type.IsNumber
            ? type.Scale > 0 && value.Count(char.IsAsciiDigit) > DigitsOfDouble
            : JavaNumber().IsMatch(value) && !PlainInteger().IsMatch(value);
    }

    [GeneratedRegex(@"^ *[+-]?(NaN|Infinity|([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?[dDfF]?) *$")]
    private static partial Regex JavaNumber();

    [GeneratedRegex("^(0|-?[1-9][0-9]{0,37})$")]
    private static partial Regex PlainInteger();

    private string Spell(int depth, string value)
    {
        if (PortableColumns is not null && value.Length == 0)
        {
            return PathColumns.EmptyFolderValue;
        }

        // Other readers take both of these for a null.
        bool looksNull = value.Equals(PathColumns.NullFolderValue, StringComparison.OrdinalIgnoreCase)
            || value.Equals("null", StringComparison.OrdinalIgnoreCase);
        bool looksLikeAnother = looksNull
            || value.Equals(PathColumns.EmptyFolderValue, StringComparison.OrdinalIgnoreCase)
            || (PortableColumns is not null && SparkWouldChange(value, PortableColumns[depth].Type));
        string plain = Escape(value, (_, index) => looksLikeAnother && index == 0);
        if (Claim(depth, plain))
        {
            return plain;
        }

        // Spark decodes each escape as a character of its own, so other letters are escaped only as a last resort.
        string asciiEscaped = Escape(value, (rune, _) => rune.IsAscii && Rune.IsLetter(rune));
        return Claim(depth, asciiEscaped) ? asciiEscaped : Escape(value, (_, _) => true);
    }

    private bool Claim(int depth, string spelling)
    {
        // Normalize refuses U+FFFE, which somebody else's folder may have.
        (int, string) folded =
            (depth, spelling.Replace('\uFFFE', '?').Normalize(NormalizationForm.FormD).ToUpperInvariant());
        return _taken.TryAdd(folded, spelling) || _taken[folded] == spelling;
    }
}
