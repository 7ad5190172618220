using System.Text.Json.Nodes;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Reading;
using LakeEtl.Engine.Tables.Delta.Writing;

namespace LakeEtl.Engine.Tables.Delta.Upkeep;

/// <summary>Merges each partition's small files, in one commit that changes no row.</summary>
public sealed class Compaction
{
    private readonly DeltaSnapshot _table;
    private readonly WriterFeatures _features;
    private readonly RunContext _context;
    private readonly List<AddAction> _small;

    /// <summary>The constructor only finds the files.</summary>
    public Compaction(LakePath path, RunContext context)
    {
        TablePlace.RequireWritable(path);
        _context = context;
        _table = DeltaSnapshot.Open(path, context);
        _features = new WriterFeatures(_table);
        _small =
        [
            .. _table.Files(context)
                .Where(file => file.Size < DataFiles.TargetBytes / 2)
                .Select(FileRanges.WithOnlyRowCount)
                .GroupBy(PartitionOf)
                .Where(partition => partition.Skip(1).Any())
                .SelectMany(partition => partition),
        ];
    }

    public int FileCount => _small.Count;

    /// <summary>The version is the table's, and once files are merged that of the merge.</summary>
    public long Version { get => Math.Max(field, _table.Version); private set; }

    /// <summary>Fails for a table whose rows would lose something on their way into new files.</summary>
    public void Check()
    {
        if (FileCount == 0)
        {
            return;
        }

        _features.RequireRewrite(changesData: false);
        _table.Layout.SchemaOf(_table.Layout.Schema.Fields);
        if (_features.Lists("clustering"))
        {
            throw DeltaErrors.CannotWrite(
                _table.Table, "merging its files would undo their order (clustering)", "Run OPTIMIZE in Spark.");
        }
    }

    /// <returns>How many files take the place of the small ones.</returns>
    public int Run() => TablePlace.ExplainRefusal(_table.Table, Merge);

    private int Merge()
    {
        Check();
        DeltaLayout layout = _table.Layout;
        using var merged = new DataFiles(layout, _features, isDryRun: false, _context);
        var scan = new DeltaScan(layout, DataFiles.ColumnsOf(layout), null, _context);
        try
        {
            merged.Write(scan.Read([.. DataFile.FindAll(layout.Table, _small, _context)]));
        }
        catch (Exception error) when (DataFile.MayBeVacuumed(error))
        {
            // A file that another writer replaced is a conflict, and no damage.
            RequireUntouched(DeltaSnapshot.Latest(layout.Table, _table, _context));
            throw;
        }

        DeltaSnapshot table = _table;
        for (int attempt = 1; attempt <= NextVersion.MostAttempts; attempt++)
        {
            table = RequireUntouched(DeltaSnapshot.Latest(layout.Table, table, _context));
            long now = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
            DeltaAction[] actions =
            [
                .. _small.Select(file => file.ToRemove(now, dataChange: false)),
                .. merged.Added.Select(file => file with { DataChange = false }),
            ];
            var info = new JsonObject
            {
                ["operation"] = "OPTIMIZE",
                ["operationParameters"] = new JsonObject(),
                ["isBlindAppend"] = false,
            };
            var next = new NextVersion(layout.Table, table, _context);
            if (next.TryCommit(info, actions, merged.Keep))
            {
                Version = next.Version;
                CheckpointWriter.WriteIfDue(table, next.Version, _context);
                return merged.Added.Count;
            }

            NextVersion.PauseAfter(attempt, _context);
        }

        throw DeltaErrors.Conflict(layout.Table, $"was quicker {NextVersion.MostAttempts} times");
    }

    private string PartitionOf(AddAction file) => string.Join(
        '/',
        _table.Layout.PartitionFields.Select(column =>
            Uri.EscapeDataString(
                file.PartitionValues.GetValueOrDefault(column.PhysicalName(_table.Layout.Mapping)) ?? "")));

    /// <summary>Others may have added files, but not changed these, nor the table's rules.</summary>
    private DeltaSnapshot RequireUntouched(DeltaSnapshot? now)
    {
        if (now == _table)
        {
            return _table;
        }

        bool isUntouched = now is not null
            && ActionWriter.Format(now.Metadata) == ActionWriter.Format(_table.Metadata)
            && ActionWriter.Format(now.Protocol) == ActionWriter.Format(_table.Protocol)
            && !_small.Select(file => file.Identity)
                .Except(now.Files(_context, withStats: false).Select(file => file.Identity))
                .Any();
        return isUntouched
            ? now!
            : throw DeltaErrors.Conflict(_table.Table, "changed the files that were to be merged");
    }
}
