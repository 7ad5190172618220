namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// A workspace holds the tables, database objects and staged files of one load. They go away with it, however it ends.
/// </summary>
internal sealed class Workspace(LoadScope scope) : IDisposable
{
    private const int CleaningRetries = 3;
    private static readonly TimeSpan CleaningLimit = TimeSpan.FromMinutes(2);

    private readonly List<WorkObject> _objects = [];
    private TableName? _state;
    private Heartbeat? _heartbeat;

    public string LoadName { get; } = WorkObject.NewLoadName(scope.Database.Endpoint.Clock.GetUtcNow());

    /// <summary>It is the target's schema, since a table can be renamed only within its schema.</summary>
    public string Schema { get; set; } = scope.Table.Schema!;

    /// <summary>It is null until one is asked for, and once it is to stay.</summary>
    public LakePath? Folder { get; private set; }

    private SqlSession Session => scope.Session;

    /// <summary>It makes the state table, which shows early whether tables can be made at all.</summary>
    public void Start()
    {
        var state = new WorkObject(WorkKind.Table, new TableName(null, Schema, $"{LoadName}_{WorkObject.State}"));
        _objects.Add(state);
        _state = state.Name;
        Session.Retry(() =>
        {
            if (!scope.Catalog.Exists(_state))
            {
                scope.CreateTable(_state, [new("published", new("int")), new("checks", new("int"))], TableLayout.Heap);
            }

            Session.Execute($"INSERT INTO {SqlText.Table(_state)} (published, checks) VALUES (0, 0)");
        });
        _heartbeat = Session.Perform(() => new Heartbeat(scope.Database, this));
    }

    /// <summary>
    /// It gives a name that was never used, so that a statement whose reply was lost can't reach the next try's object.
    /// </summary>
    public TableName Reserve(WorkKind kind, string role)
    {
        lock (_objects)
        {
            _objects.Add(new WorkObject(kind, new TableName(null, Schema, $"{LoadName}_{role}{_objects.Count}")));
            return _objects[^1].Name;
        }
    }

    public LakePath FolderIn(LakePath parent) => Folder ??= parent.Child(LoadName);

    public void KeepFolder() => Folder = null;

    /// <summary>
    /// This mark comes first in the load's transaction, to tell it from one that an action begins after a ROLLBACK.
    /// </summary>
    public void MarkBegun() => Session.Execute($"UPDATE {SqlText.Table(_state!)} SET published = -1");

    public bool IsBegunMarkLost() =>
        Session.QueryOutcome($"SELECT MIN(published) FROM {SqlText.Table(_state!)}")?.Number(0) >= 0;

    /// <summary>
    /// This mark is part of the load's transaction, so that a later query can tell whether that committed.
    /// </summary>
    public void MarkCommitted() => Session.Execute($"UPDATE {SqlText.Table(_state!)} SET published = 1");

    /// <summary>
    /// True if the load's transaction committed. The write comes first: it waits for that transaction where readers
    /// see uncommitted rows, and conflicts with it where they see a snapshot.
    /// </summary>
    public bool WasCommitted() => Session.Transact(() =>
    {
        Session.Execute($"UPDATE {SqlText.Table(_state!)} SET checks = checks + 1");
        bool isCommitted = Session.Count($"SELECT MAX(published) FROM {SqlText.Table(_state!)}") == 1;
        Session.Commit();
        return isCommitted;
    });

    public void Dispose()
    {
        string later = $"A load after {Leftovers.Age.TotalHours} hours will remove them.";
        _heartbeat?.Dispose();
        Session.MaxRetries = Math.Min(Session.MaxRetries, CleaningRetries);
        if (Folder is { } folder)
        {
            void Delete() => folder.Storage.Delete(folder.Key, recursive: true, Session.Context.Cancellation);
            Clean($"The staged files in {folder} could not be removed. {later}", () => Session.Perform(Delete));
        }

        Clean(
            $"Work objects named {LoadName}_* could not be removed. {later}", () => Leftovers.Drop(Session, _objects));
    }

    /// <summary>
    /// It runs even after Ctrl+C. A failure is only a warning, since the caller must hear the load's own outcome.
    /// </summary>
    public void Clean(string warning, Action remove)
    {
        using var limit = new CancellationTokenSource(CleaningLimit);
        Session.Shielded(
            () =>
            {
                try
                {
                    remove();
                }
                catch (Exception error) when (error is LakeException or IOException or OperationCanceledException)
                {
                    Session.Context.Warn($"{warning} {error.Message}");
                }
            },
            limit.Token);
    }
}
