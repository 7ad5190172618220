namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class removes what killed loads left behind. A load is dead once it has given no sign of life for
/// <see cref="Age"/>.
/// </summary>
internal static class Leftovers
{
    /// <summary>The underscore hides this file from every reader of the folder.</summary>
    public const string UnfinishedMark = "_unfinished";

    public static TimeSpan Age { get; } = TimeSpan.FromHours(24);

    public static void MarkUnfinished(LakePath folder, CancellationToken cancellation)
    {
        using PendingFile mark = folder.Storage.Create(folder.Child(UnfinishedMark).Key, overwrite: true, cancellation);
        mark.Commit();
    }

    /// <summary>
    /// It drops one load's objects. It stops at a failure, so that the state table stays to date the rest.
    /// </summary>
    public static void Drop(SqlSession session, IEnumerable<WorkObject> objects)
    {
        foreach (WorkObject item in WorkObject.InDropOrder(objects))
        {
            session.Retry(() => session.Execute(item.DropStatement));
        }
    }

    /// <summary>It never fails the load: what this login can't remove is left for one that can.</summary>
    /// <param name="parent">Loads make their folders there. It is null where they make none.</param>
    /// <param name="mayRemove">It is given the folder of a dead load and its files.</param>
    public static void Sweep(
        LoadScope scope, LakePath? parent, Func<LakePath, IReadOnlyList<LakeEntry>, bool> mayRemove) =>
            Attempt(scope, () =>
            {
                ILookup<string, (WorkObject Item, bool IsOld)> tables = ListTables(scope.Session);
                HashSet<string> dead =
                    [.. tables.Where(load => load.All(table => table.IsOld)).Select(load => load.Key)];
                if (parent is not null)
                {
                    Attempt(
                        scope,
                        () => SweepFolders(
                            scope, parent, load => tables.Contains(load) ? dead.Contains(load) : null, mayRemove));
                }

                List<WorkObject> external = dead.Count > 0 && scope.Dialect.HasExternalTables
                    ? ListExternal(scope.Session)
                    : [];
                foreach (string load in dead)
                {
                    IEnumerable<WorkObject> ownExternal =
                        external.Where(item => WorkObject.LoadOf(item.Name.Name) == load);
                    WorkObject[] objects =
                        [.. ownExternal.UnionBy(tables[load].Select(table => table.Item), item => item.Name.Name)];
                    scope.Context.Verbose($"Removing what the interrupted load {load} left in the database.");
                    Attempt(scope, () => Drop(scope.Session, objects));
                }
            });

    // Without NOLOCK, this would wait for every transaction that has created a table.
    private static ILookup<string, (WorkObject Item, bool IsOld)> ListTables(SqlSession session) => session
        .Query(
            "SELECT SCHEMA_NAME(schema_id), name, DATEDIFF(minute, create_date, "
            + "GETDATE()) FROM sys.tables WITH (NOLOCK) WHERE name LIKE 'lakeetl%'")
        .Where(row => WorkObject.LoadOf(row.Text(1)) is { } load && load != row.Text(1))
        .ToLookup(
            row => WorkObject.LoadOf(row.Text(1))!,
            row => (
                new WorkObject(WorkKind.Table, new TableName(null, row.Text(0), row.Text(1))),
                row.Number(2) > Age.TotalMinutes));

    private static List<WorkObject> ListExternal(SqlSession session) =>
    [
        .. from kind in Enum.GetValues<WorkKind>()
           where kind != WorkKind.Table
           from row in session.Query(
               $"SELECT name, {(kind == WorkKind.ExternalTable ? "SCHEMA_NAME(schema_id)" : "NULL")} FROM {WorkObject.ViewOf(kind)} WHERE name LIKE 'lakeetl%'")
           select new WorkObject(kind, new TableName(null, row.TextOrNull(1), row.Text(0))),
    ];

    /// <param name="isDead">
    /// It is null for a load that this database doesn't know, as when several share a staging path.
    /// </param>
    private static void SweepFolders(
        LoadScope scope,
        LakePath parent,
        Func<string, bool?> isDead,
        Func<LakePath, IReadOnlyList<LakeEntry>, bool> mayRemove)
    {
        (IStorage storage, CancellationToken cancellation) = (parent.Storage, scope.Context.Cancellation);
        DateTimeOffset limit = scope.Database.Endpoint.Clock.GetUtcNow() - Age;
        string youngest = WorkObject.NewLoadName(limit);
        if (storage.Find(parent.Key, cancellation) is not { IsDirectory: true })
        {
            return;
        }

        LakeEntry[] entries = [.. storage.List(parent.Key, recursive: false, cancellation)];
        foreach (LakePath folder in entries.Where(entry => entry.IsDirectory).Select(entry => entry.Path))
        {
            bool mayBeDead = isDead(folder.Name) ?? string.CompareOrdinal(folder.Name, youngest) < 0;
            if (WorkObject.LoadOf(folder.Name) != folder.Name || !mayBeDead)
            {
                continue;
            }

            LakeEntry[] files =
                [.. storage.List(folder.Key, recursive: true, cancellation).Where(entry => !entry.IsDirectory)];
            if ((isDead(folder.Name) ?? files.All(file => file.LastModified < limit)) && mayRemove(folder, files))
            {
                scope.Context.Verbose($"Removing the files that an interrupted load left in {folder}.");
                storage.Delete(folder.Key, recursive: true, cancellation);
            }
        }
    }

    private static void Attempt(LoadScope scope, Action step)
    {
        try
        {
            scope.Session.Perform(step);
        }
        catch (Exception error) when (error is LakeException or IOException)
        {
            scope.Context.Verbose($"What interrupted loads left was not all removed: {error.Message}");
        }
    }
}
