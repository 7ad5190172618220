using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>This is the folder of a Delta table, which need not exist yet.</summary>
public sealed class DeltaStore : ITableStore
{
    /// <summary>Make it before the load's rows are read: they may come from this very table.</summary>
    /// <param name="partitionBy">
    /// For a new table. An existing one must have just these partitions, if any is named.
    /// </param>
    public DeltaStore(LakePath path, IReadOnlyList<string> partitionBy, RunContext context)
    {
        TablePlace.RequireWritable(path);
        Path = path;
        PartitionBy = partitionBy;
        Start = DeltaState.Of(DeltaLog.List(path, context.Cancellation));
    }

    public LakePath Path { get; }

    internal IReadOnlyList<string> PartitionBy { get; }

    /// <summary>Rows that others add after this version are never deleted unseen.</summary>
    internal DeltaState Start { get; }

    /// <summary>Gives every file version that is recorded in the table. None if there is no table.</summary>
    public static IEnumerable<LoadedFile> ReadLoadedFiles(LakePath path, RunContext context) =>
        new DeltaLoadLog(DeltaSnapshot.Find(path, context)).Files;

    public IEnumerable<LoadedFile> ReadLoadedFiles(TableName table, RunContext context) =>
        ReadLoadedFiles(Path, context);

    public string IdentityOf(TableName table) => DeltaState.IdentityOf(Path);

    public T Write<T>(ChangeRequest request, List<string>? dryRun, Func<ITableWriter, T> load, RunContext context)
    {
        using var writer = new DeltaWriter(this, request, dryRun, context);
        return load(writer);
    }
}
