using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Writing;

namespace LakeEtl.Engine.Tables.Delta.Reading;

/// <summary>
/// The rows of one version of a Delta table. Columns, the limit and the condition reach the log and the files.
/// </summary>
public sealed class DeltaFrame(LakePath table) : SourceFrame
{
    public LakePath Table => table;

    public long? Version { get; init; }

    public DateTimeOffset? Timestamp { get; init; }

    public long? First { get; init; }

    public override bool IsCheapToPreview => true;

    public override string ToString() => $"delta({table})";

    protected override BatchStream OpenCore(ReadRequest request, RunContext context)
    {
        context = request.IsPreview ? Unobserved.Until(context.Cancellation) : context;
        var log = DeltaLog.List(table, context.Cancellation);
        long? version = Timestamp is { } moment ? new DeltaHistory(log, context).VersionAt(moment) : Version;
        var snapshot = DeltaSnapshot.Open(log, version, context);
        if (!request.IsPreview)
        {
            // The read has the latest version even where an older one is read, since loading that back is meant to
            // undo.
            (string, string)[]? files = snapshot.Version < log.LatestVersion
                ? [.. new DeltaLoadLog(snapshot).Files.Select(file => (file.Address, file.Version))]
                : null;
            TableWatch.NoteRead(DeltaState.IdentityOf(table), _ => DeltaState.Of(log), Origin, context, files);
        }

        context.Verbose($"Reading version {snapshot.Version} of '{table}'.");

        // The first rows are those of the table, not those that pass.
        long? limit = First is null ? request.Limit : Math.Min(First.Value, request.Limit ?? long.MaxValue);
        IReadOnlyList<DeltaField> all = snapshot.Layout.Schema.Fields;
        var scan = new DeltaScan(
            snapshot.Layout,
            [.. all.Where(column => request.Includes(column.Name))],
            limit is null ? request.Condition : null,
            context);
        return new BatchStream(scan.Schema, Read(snapshot, scan, limit, context))
        {
            OmittedColumns = [.. all.Select(column => column.Name).Where(name => !request.Includes(name))],
        };
    }

    private static IEnumerable<Batch> Read(DeltaSnapshot snapshot, DeltaScan scan, long? limit, RunContext context)
    {
        // Every file is looked up before the first row goes out, so that a missing one gives no part of a result.
        List<DataFile> files = limit == 0 ? [] : [.. Enough(snapshot, scan, limit, context)];
        IEnumerable<Batch> batches = scan.Read(files, limit)
            .TakeRows(limit)
            .JoinSmall();
        foreach (Batch batch in batches)
        {
            yield return batch;
        }
    }

    private static IEnumerable<DataFile> Enough(DeltaSnapshot snapshot, DeltaScan scan, long? limit, RunContext context)
    {
        IEnumerable<AddAction> logged = snapshot.Files(context);
        return DataFile.FindAll(
            snapshot.Table, limit is null ? scan.Candidates(logged) : UpTo(limit.Value, logged), context);
    }

    /// <summary>A file whose rows the log doesn't count may be empty.</summary>
    private static IEnumerable<AddAction> UpTo(long rows, IEnumerable<AddAction> files)
    {
        foreach (AddAction file in files)
        {
            yield return file;
            if ((rows -= FileRanges.LiveRowsOf(file) ?? 0) <= 0)
            {
                break;
            }
        }
    }
}
