using System.Text;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Export;

namespace LakeEtl.Engine.Tables.Files;

/// <summary>
/// The partitions that an export has rows for. Folders are compared by their values, since programs escape them in
/// different ways. Each path is relative, and ends in a file's name or a slash.
/// </summary>
internal sealed class RefilledPartitions(IEnumerable<string> newFiles, LakeSchema columns)
{
    private readonly Dictionary<string, string> _files = newFiles
        .DistinctBy(path => KeyOf(ValuesOf(path)))
        .ToDictionary(path => KeyOf(ValuesOf(path)));

    public bool Hold(string path) => _files.ContainsKey(KeyOf(ValuesOf(path)));

    /// <summary>
    /// Nobody can tell whether <c>month=01</c> is to go for <c>month=1</c>, or <c>version=3.10</c> for
    /// <c>version=3.1</c>.
    /// </summary>
    public void RefuseOtherSpellings(LakePath folder, IReadOnlyList<string> oldFiles)
    {
        string[] oldFolders = [.. oldFiles.Select(FolderContents.FolderOf).Distinct()];
        HashSet<string> known = [.. oldFolders.Select(path => KeyOf(ValuesOf(path)))];
        foreach (string old in oldFolders.Where(path => ValuesOf(path).Length == columns.Count))
        {
            string key = KeyOf(ValuesOf(old).Zip(columns, (value, column) => InStandardForm(value, column.Type)));
            if (!known.Contains(key) && _files.TryGetValue(key, out string? file))
            {
                throw ExportErrors.InvalidPartition.With(
                    $"'{folder}' has the partition '{old}', and the rows have '{FolderContents.FolderOf(file)}', which "
                    + "may be the same. If it is, rename the folder. "
                    + "If not, make the column text with Convert-LakeColumn.");
            }
        }
    }

    private static string?[] ValuesOf(string path) =>
    [
        .. path.Split('/')[..^1]
            .Where(FolderContents.IsPartition)
            .Select(name => name.Split('=', 2)[1])
            .Select(PathColumns.ValueOf),
    ];

    private static string KeyOf(IEnumerable<string?> values) =>
        string.Concat(values.Select(value => value is null ? "null/" : $"{value.Length}:{value}/"));

    private static string? InStandardForm(string? value, LakeType type)
    {
        var parsed = new ColumnBuilder(type, 1);
        bool isOfType = value is not null && ValueParser.TryAppend(Encoding.UTF8.GetBytes(value), parsed) is null;
        return isOfType ? ValueText.Format(parsed.Build(), 0) : value;
    }
}
