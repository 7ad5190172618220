using System.Globalization;
using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Formats.Export;

/// <summary>
/// Tells from names alone what the files in an export's folder are. Paths are relative to that folder.
/// </summary>
internal static partial class FolderContents
{
    /// <summary>The format that a name ends in, whatever its compression, or null.</summary>
    public static string? FormatOf(
        string name) => DataExtension().Match(name).Groups["format"].Value.ToUpperInvariant() switch
        {
            "" => null,
            "PARQUET" or "PARQ" => "Parquet",
            "JSON" or "JSONL" or "NDJSON" => "JSON",
            _ => "CSV",
        };

    /// <summary>
    /// True if a program wrote this as part of a table, as opposed to a file that somebody named and put there.
    /// </summary>
    public static bool IsPart(string path)
    {
        string[] names = path.Split('/');
        bool isData = FormatOf(names[^1]) is not null && (names.Length > 1 || GeneratedName().IsMatch(names[^1]));
        return names[..^1].All(IsPartition) && (isData || OwnWorkbook().IsMatch(names[^1]));
    }

    /// <summary>The path's folder, which is empty or ends in a slash.</summary>
    public static string FolderOf(string path) => path[..(path.LastIndexOf('/') + 1)];

    public static bool IsPartition(string folder) => folder.IndexOf('=', StringComparison.Ordinal) > 0;

    /// <summary>True if this is one of the notes that Spark and Hadoop keep about the part files beside it.</summary>
    public static bool IsMarker(string path)
    {
        int slash = path.LastIndexOf('/');
        return MarkerName().IsMatch(path[(slash + 1)..]) && !SourceFile.IsHidden(path[..(slash + 1)]);
    }

    /// <summary>The number in a name such as <c>part-00012-a.csv</c>, or -1.</summary>
    public static int PartNumber(string name) =>
        NumberedPart().Match(name) is { Success: true } match
            ? int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture)
            : -1;

    [GeneratedRegex(
        @"\.(?<format>parquet|parq|json|jsonl|ndjson|csv|tsv)(\.(gz|snappy|zst|bz2|lz4|br|deflate))?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex DataExtension();

    // This matches Spark's and Arrow's "part-0", Dask's "part.0", DuckDB's "data_0", a dedicated pool's "QID12_", and
    // any name with a GUID.
    [GeneratedRegex(
        @"^(part[-.][0-9]|data_[0-9]{1,3}\.|QID[0-9]+_)|[0-9a-fA-F]{8}(-?[0-9a-fA-F]{4}){3}-?[0-9a-fA-F]{12}")]
    private static partial Regex GeneratedName();

    [GeneratedRegex(@"^(_|_SUCCESS|_(committed|started)_.*|_(common_)?metadata|\..*\.crc)$")]
    private static partial Regex MarkerName();

    // Any other workbook is somebody's, even in a partition.
    [GeneratedRegex(@"^part-[0-9]{5,9}-[0-9a-f]{32}\.xlsx$")]
    private static partial Regex OwnWorkbook();

    [GeneratedRegex("^part-([0-9]{1,9})-")]
    private static partial Regex NumberedPart();
}
