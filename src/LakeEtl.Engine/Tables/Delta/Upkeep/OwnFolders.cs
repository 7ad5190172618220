using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Reading;

namespace LakeEtl.Engine.Tables.Delta.Upkeep;

/// <summary>
/// The folders below a table that are known to be its own. In OneLake any other may be a shortcut, which looks like a
/// folder, and deleting a file in it deletes that of its target.
/// </summary>
internal sealed class OwnFolders
{
    public const string ChangeFolder = "_change_data";

    private readonly DeltaSnapshot _table;
    private readonly HashSet<string> _logged = [];

    public OwnFolders(DeltaSnapshot table, RunContext context)
    {
        _table = table;
        foreach (FileAction file in table.FilesAndTombstones(context, withStats: false))
        {
            Note(file.Path);
            if (file.DeletionVector is { } vector && DeletedRows.LoggedPathOf(vector, table.Table) is { } stored)
            {
                Note(stored);
            }
        }
    }

    public bool Contains(LakePath folder)
    {
        string[] names = folder.RelativeTo(_table.Table).Split('/');
        string[] partition = names[0] == ChangeFolder ? names[1..] : names;
        IReadOnlyList<DeltaField> columns = _table.Layout.PartitionFields;
        return _logged.Contains(folder.Key)
            || (partition.Length <= columns.Count && partition.Zip(columns, IsPartition).All(isOwn => isOwn));
    }

    private bool IsPartition(string folder, DeltaField column) =>
        folder.Split('=') is [var key, _, ..]
        && Uri.UnescapeDataString(key) is var name
        && (name == column.Name || name == column.PhysicalName(_table.Layout.Mapping));

    private void Note(string logged)
    {
        if (DeltaPaths.TryResolve(_table.Table, logged) is { } file)
        {
            _logged.UnionWith(file.Ancestors().Select(folder => folder.Key));
        }
    }
}
