using System.Text.RegularExpressions;
using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Formats.Parquet.Metadata;
using LakeEtl.Engine.Formats.Parquet.Writing;

namespace LakeEtl.Engine.Formats.Parquet;

/// <summary>Words the one warning about what Spark will refuse or misread in an export, or gives null.</summary>
internal static partial class Portability
{
    private const int MostNamed = 5;

    /// <param name="choseUnit">Whoever asks for nanoseconds is not warned of them.</param>
    public static string? OfUsualExport(ExportFiles files, FileLayout layout, bool choseUnit)
    {
        IEnumerable<string?> columns = layout.Leaves
            .Where(leaf => !choseUnit || leaf.Node.Annotation.Kind != ParquetLogicalKind.Timestamp)
            .Select(leaf => RefusedColumn(leaf.Path[0], leaf.Node));
        return Listed([.. columns, .. files.NewFolders.Select(RefusedFolder)]) is { } refused
            ? $"Spark will refuse '{files.Path}', because {refused}. "
                + "If Spark, Synapse or Fabric is to read it, use Export-LakeParquet -Portable."
            : null;
    }

    public static string? OfPortableExport(ExportFiles files, RunContext context)
    {
        var sentences = new List<string>();
        if (Listed(RefusedAmong(files.StayingFiles, context)) is { } refused)
        {
            sentences.Add(
                $"Spark will still refuse '{files.Path}', because in its earlier files {refused}. "
                + "Import the folder, and write it again with Export-LakeParquet -Portable -Mode Overwrite.");
        }

        if (Listed(files.NewFolders.Select(MisreadFolder)) is { } misread)
        {
            sentences.Add(
                $"LakeEtl reads '{files.Path}' back exactly, but to Spark {misread}. "
                + "To avoid that, change the value first or partition by another column.");
        }

        return sentences.Count == 0 ? null : string.Join(' ', sentences);
    }

    // Reading every footer would make each append slower than the one before.
    private static IEnumerable<string?> RefusedAmong(IReadOnlyList<SourceFile> files, RunContext context)
    {
        SourceFile[] byAge = [.. files.OrderBy(file => file.Entry.LastModified)];
        IEnumerable<SourceFile> ends = byAge.Take(1).Union(byAge.TakeLast(1));
        return ends.SelectMany(file => RefusedIn(file, context))
            .Concat(files.SelectMany(file => file.Folders).Select(RefusedFolder));
    }

    private static IEnumerable<string?> RefusedIn(SourceFile file, RunContext context)
    {
        try
        {
            return ParquetFile.Read(file, context.Cancellation).Root.Children
                .SelectMany(column => column.Leaves, (column, leaf) => RefusedColumn(column.Node.Name, leaf.Node));
        }
        catch (LakeException error)
        {
            // An append needs no right to read, and is none the worse for a damaged neighbour.
            context.Verbose($"Could not check that Spark reads '{file.Address}': {error.Message}");
            return [];
        }
    }

    private static string? RefusedColumn(string name, SchemaNode leaf) => leaf.Annotation switch
    {
        { Kind: ParquetLogicalKind.Uuid } => $"column '{name}' has a guid",
        { Kind: ParquetLogicalKind.Time } => $"column '{name}' has a time",
        { Unit: ParquetTimeUnit.Nanoseconds } => $"column '{name}' has a timestamp with seven decimals",
        _ => null,
    };

    private static string? RefusedFolder(string name) =>
        name.Split('=', 2) is [{ Length: > 0 } key, ""]
            ? $"column '{Uri.UnescapeDataString(key)}' has empty text as a partition"
            : null;

    private static string? MisreadFolder(string name) => name.Split('=', 2) switch
    {
        [var key, PathColumns.EmptyFolderValue] =>
            $"the empty text in column '{Uri.UnescapeDataString(key)}' is '{PathColumns.EmptyFolderValue}'",
        [var key, var value] when EscapeBeyondAscii().IsMatch(value) =>
            $"'{Uri.UnescapeDataString(value)}' in column '{Uri.UnescapeDataString(key)}' has other characters",
        _ => null,
    };

    private static string? Listed(IEnumerable<string?> findings)
    {
        string[] all = [.. findings.OfType<string>().Distinct()];
        string more = all.Length > MostNamed ? $" ({all.Length - MostNamed} more are not listed)" : "";
        return all.Length == 0 ? null : string.Join(", and ", all.Take(MostNamed)) + more;
    }

    /// <summary>Spark decodes each escaped byte as a character of its own.</summary>
    [GeneratedRegex("%[89A-F]")]
    private static partial Regex EscapeBeyondAscii();
}
