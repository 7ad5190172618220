using System.Text.RegularExpressions;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Storage.Containers;

namespace LakeEtl.Engine.Clusters.Sql;

/// <summary>
/// An import's files as Spark addresses them. They are listed from here, so that wildcards, hidden names and
/// <c>key=value</c> folders mean what they do without a cluster.
/// </summary>
internal sealed partial class SparkFiles
{
    private readonly LakePath _container;

    /// <param name="isWholePath">True if the files are all that their root holds.</param>
    public SparkFiles(IReadOnlyList<SourceFile> files, bool isWholePath)
    {
        Files = files;
        _container = files[0].Entry.Path with { Key = "" };
        if (files.FirstOrDefault(file =>
            AddressOf(file.Entry.Path with { Key = "" }) != AddressOf(_container)) is { } apart)
        {
            throw ClusterErrors.NotSupportedOnCluster.With(
                $"'{apart.Address}' and '{files[0].Address}' are in different containers. "
                + "Import each on its own, and join them with UNION ALL in Invoke-LakeQuery.");
        }

        if (files.FirstOrDefault(file => SourceFile.IsHidden(file.Entry.Path.Name)) is { } hidden)
        {
            throw ClusterErrors.NotSupportedOnCluster.With(
                $"Spark would skip '{hidden.Address}', because its name starts with _ or a dot. Rename the file.");
        }

        if (files.FirstOrDefault(file => PackedName().IsMatch(file.Entry.Path.Name)) is { } packed)
        {
            throw ClusterErrors.NotSupportedOnCluster.With(
                $"Spark can't unpack '{packed.Address}', and would take its bytes for rows. "
                + "Unpack it first, or leave out -Cluster.");
        }

        if (files.Select(RepeatedFolderKey).FirstOrDefault(key => key is not null) is { } repeated)
        {
            throw ClusterErrors.RepeatedFolderName(repeated);
        }

        Glob = isWholePath ? GlobOf(files[0].Root) : GlobOf([.. files.Select(file => file.Entry.Path)]);
        FolderKeys =
            [.. files.SelectMany(PathColumns.FoldersOf).Select(folder => folder.Key).Distinct(ColumnNames.Comparer)];
    }

    public IReadOnlyList<SourceFile> Files { get; }

    public IReadOnlyList<string> FolderKeys { get; }

    public string Glob { get; }

    /// <summary>
    /// A row's file, in the spelling of <see cref="SourceFile.Address"/>. Spark's is percent-encoded, but leaves a plus
    /// as it is.
    /// </summary>
    public string AddressOfRow =>
        $"concat({SparkSql.Text($"{_container.Address.TrimEnd('/')}/")}, "
        + $"url_decode(replace({SparkSql.Replace("_metadata.file_path", "^[^/]*//[^/]*/", "")}, '+', '%2B')))";

    /// <summary>A column's value. Spark takes a portable export's name for empty text as the text itself.</summary>
    public string ValueOf(string column)
    {
        string value = SparkSql.Name(column);
        bool hasEmptyText = FolderKeys.Contains(column)
            && Files.SelectMany(PathColumns.FoldersOf)
                .Any(folder => folder.Value is "" && ColumnNames.Comparer.Equals(folder.Key, column));
        return hasEmptyText
            ? $"CASE WHEN {value} = {SparkSql.Text(PathColumns.EmptyFolderValue)} THEN '' ELSE {value} END"
            : value;
    }

    public static bool IsReachable(LakePath path) => AzureLocation.Of(path) is not null;

    public static string AddressOf(LakePath path) => AzureLocation.Of(path)?.AbfssAddress
        ?? throw ClusterErrors.NotSupportedOnCluster.With(
            $"A cluster can't reach '{path}', which is not in a storage account. "
            + "Use a path in the lake, or leave out -Cluster.");

    public static string GlobOf(LakePath path) => Escaped(AddressOf(path));

    private static string GlobOf(LakePath[] files)
    {
        LakePath folder = CommonFolder.Of(files);
        return files is [LakePath one]
            ? GlobOf(one)
            : $"{GlobOf(folder).TrimEnd('/')}/{{{string.Join(',', files.Select(file => Escaped(file.RelativeTo(folder))))}}}";
    }

    private static string? RepeatedFolderKey(SourceFile file) => PathColumns.FoldersOf(file)
        .GroupBy(folder => folder.Key, ColumnNames.Comparer)
        .FirstOrDefault(levels => levels.Count() > 1)?.Key;

    private static string Escaped(string path) => GlobCharacter().Replace(path, @"\$0");

    [GeneratedRegex(
        @"\.(zip|tar(\.\w+)?|tgz|tbz2?|txz|tzst|xz|7z|rar|gzip|zstd|xls[xmb]?)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex PackedName();

    [GeneratedRegex(@"[\\*?\[\]{},]")]
    private static partial Regex GlobCharacter();
}
