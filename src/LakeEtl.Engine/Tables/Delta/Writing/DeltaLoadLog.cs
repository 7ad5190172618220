using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>
/// The load log of a Delta table: a <c>txn</c> action for each load id and each file, in the load's own commit. Every
/// engine carries those over into its checkpoints, so they outlast the commit's file. None can be deleted, so each
/// has the version that it was made in, and two more say from which version on they count.
/// </summary>
/// <param name="table">It is null while there is none.</param>
internal sealed class DeltaLoadLog(DeltaSnapshot? table) : ILogEntries
{
    private const string LoadPrefix = "lakeetl:load:";
    private const string FilePrefix = "lakeetl:file:";
    private const string FirstLoad = "lakeetl:loads-from";
    private const string FirstFile = "lakeetl:files-from";

    private readonly IReadOnlyDictionary<string, TransactionAction> _entries =
        table?.Transactions ?? new Dictionary<string, TransactionAction>();

    public IEnumerable<LoadedFile> Files =>
        from entry in _entries.Values
        where entry.AppId.StartsWith(FilePrefix, StringComparison.Ordinal) && !IsForgotten(entry)
        let parts = entry.AppId[FilePrefix.Length..].Split(':', 2)
        select new LoadedFile(parts[^1], Uri.UnescapeDataString(parts[0]));

    public IEnumerable<LoadRecord> LoadsWithId(string loadId) =>
        _entries.TryGetValue(LoadPrefix + loadId, out TransactionAction? entry) && !IsForgotten(entry)
            ? [new LoadRecord(table!.Table.Address, loadId, SaveMode.Append, 0, 0, default)]
            : [];

    public IEnumerable<LoadedFile> FilesAt(HashSet<string> addresses) => Files;

    public bool IsForgotten(TransactionAction entry) =>
        (entry.AppId.StartsWith(LoadPrefix, StringComparison.Ordinal) && entry.Version < VersionOf(FirstLoad))
        || (entry.AppId.StartsWith(FilePrefix, StringComparison.Ordinal) && entry.Version < VersionOf(FirstFile));

    public IEnumerable<TransactionAction> ActionsFor(ChangeRequest request)
    {
        var ids = new List<string>();
        if (request.ForgetsLoads && HasAny(LoadPrefix))
        {
            ids.Add(FirstLoad);
        }

        if (request.ForgetsFiles && HasAny(FilePrefix))
        {
            ids.Add(FirstFile);
        }

        if (request.Entry is { } entry)
        {
            ids.Add(LoadPrefix + entry.LoadId);
            ids.AddRange(
                entry.Files.Select(file => $"{FilePrefix}{Uri.EscapeDataString(file.Version)}:{file.Address}"));
        }

        long version = (table?.Version ?? -1) + 1;
        long now = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
        return ids.Distinct().Select(id => new TransactionAction(id, version) { LastUpdated = now });
    }

    private bool HasAny(string prefix) =>
        _entries.Values.Any(entry => entry.AppId.StartsWith(prefix, StringComparison.Ordinal) && !IsForgotten(entry));

    private long VersionOf(string id) => _entries.GetValueOrDefault(id)?.Version ?? 0;
}
