namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class keeps a long load from being taken for a killed one. Each hour it makes a new empty table and a hidden
/// file: writing to an existing table would wait for the load's own transaction, or conflict with it.
/// </summary>
internal sealed class Heartbeat : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromHours(1);

    private readonly CancellationTokenSource _stop = new();
    private readonly Task _beating;

    public Heartbeat(SqlDatabase database, Workspace workspace) => _beating = BeatUntilStopped(database, workspace);

    public void Dispose()
    {
        _stop.Cancel();
        _beating.WaitOut();
        _stop.Dispose();
    }

    private async Task BeatUntilStopped(SqlDatabase database, Workspace workspace)
    {
        using var timer = new PeriodicTimer(Interval, database.Endpoint.Clock);
        while (await timer.WaitForNextTickAsync(_stop.Token).ConfigureAwait(false))
        {
            try
            {
                Beat(database, workspace);
            }
            catch (Exception error) when (error is LakeException or IOException)
            {
                // Many more beats come before the load counts as dead.
            }
        }
    }

    private void Beat(SqlDatabase database, Workspace workspace)
    {
        using SqlSession session = database.OpenSession(WarehouseErrors.LoadFailed, Unobserved.Until(_stop.Token));
        TableName table = workspace.Reserve(WorkKind.Table, "alive");
        session.Execute(database.Dialect.CreateTable(table, [new("alive", new("int"))], TableLayout.Heap).Single());
        if (workspace.Folder is { } folder)
        {
            Leftovers.MarkUnfinished(folder, _stop.Token);
        }
    }
}
