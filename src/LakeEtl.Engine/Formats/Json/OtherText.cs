using System.Text;
using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Formats.Json;

/// <summary>Text of another format that was given to the JSON reader.</summary>
internal static partial class OtherText
{
    private static readonly FileKind Csv = new("CSV", "Read it with Import-LakeCsv");

    /// <summary>
    /// Fields that are all quoted, or all numbers, would otherwise pass for one column of JSON values.
    /// </summary>
    public static void RefuseCsv(JsonChunk first)
    {
        ReadOnlySpan<byte> start = first.Bytes[..Math.Min(first.Length, FileKind.HeadLength)];
        if (start is [(byte)'"' or (>= (byte)'0' and <= (byte)'9'), ..] && StartsAsCsv(start))
        {
            throw Csv.Refuse(first.File.Address, "JSON", first.File.Member is not null);
        }
    }

    /// <summary>Says in a sentence or two what a file may be whose very start is not JSON.</summary>
    public static string Advise(ReadOnlySpan<byte> text) => FileKind.OfText(text) switch
    {
        _ when text is [(byte)'{' or (byte)'[', ..] => "",
        { } kind => $" The file looks like {kind.Name}. {kind.Advice}.",
        null => " If the file is CSV or a W3C log, read it with Import-LakeCsv.",
    };

    private static bool StartsAsCsv(ReadOnlySpan<byte> start) => TwoFields().IsMatch(Encoding.UTF8.GetString(start));

    [GeneratedRegex("""^("[^"\\\r\n]*"|[0-9.]+)[,;|]["0-9a-zA-Z]""")]
    private static partial Regex TwoFields();
}
