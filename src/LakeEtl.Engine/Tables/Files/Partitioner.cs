using System.Runtime.InteropServices;
using LakeEtl.Engine.Formats.Export;

namespace LakeEtl.Engine.Tables.Files;

/// <summary>
/// Regroups rows by the values of some columns, keeping their order within each group. Rows are sorted in runs that
/// wait in a spool and are then merged, so that only one file is open at a time, however many folders there are.
/// </summary>
internal sealed class Partitioner(LakeSchema schema, LakeSchema folderColumns, FolderNames names, RunContext context)
    : IDisposable
{
    private const int MaxFolders = 100_000;
    private const int RunRows = 256 * 1024;
    private const int RunBytes = 4 * 1024 * 1024;
    private const int SpoolBytes = 16 * 1024 * 1024;
    private const int BatchRows = 4096;
    private const int BatchBytes = 256 * 1024;

    private readonly int[] _keyIndexes = [.. folderColumns.Names.Select(schema.IndexOf)];
    private readonly int[] _fileIndexes =
        [.. Enumerable.Range(0, schema.Count).Where(index => folderColumns.IndexOf(schema[index].Name) < 0)];
    private readonly BatchSpool _spool = new(SpoolBytes);
    private readonly ByteDictionary _keys = new();
    private readonly List<string> _folders = [];

    /// <summary>These are the columns that stay in the files.</summary>
    public LakeSchema FileSchema { get; } = new(schema.Where(field => folderColumns.IndexOf(field.Name) < 0));

    public static LakeSchema FolderColumns(BatchStream rows, IReadOnlyList<string> partitionBy)
    {
        LakeField[] fields = [.. partitionBy.Select(name => rows.Schema[rows.Require(name)])];
        string? problem = fields.Distinct().Count() < fields.Length ? "names a column twice. Name each once"
            : Array.Find(fields, field => field.Type.IsNested) is { } nested
                ? $"names '{nested.Name}', whose {nested.Type} values cannot name a folder. Use Expand-LakeColumn first"
            : fields.Length == rows.Schema.Count ? "names every column, which leaves none for the files. Name fewer"
            : null;
        return problem is null
            ? new LakeSchema(fields)
            : throw ExportErrors.InvalidPartition.With($"-PartitionBy {problem}.");
    }

    /// <summary>
    /// Gives each folder's relative path and rows. Read a folder's rows to their end before asking for the next.
    /// </summary>
    public IEnumerable<(string Folder, IEnumerable<Batch> Batches)> Split(IEnumerable<Batch> batches)
    {
        PartitionedRun[] runs =
        [
            .. batches.GroupUpTo(RunRows, RunBytes)
                .Select(
                    (group, index) => (
                        Index: index,
                        Rows: group.Select(batch => batch.SelectColumns(_fileIndexes)).ToArray(),
                        Folders: FolderNumbers(group)))
                .SelectInOrder(
                    run => new PartitionedRun(run.Index, Batch.Concatenate(run.Rows), run.Folders, _spool),
                    context,
                    Math.Min(ParallelWork.Workers, 4)),
        ];
        return _folders.Select((folder, number) => (folder, Merge(runs, number)));
    }

    public void Dispose() => _spool.Dispose();

    private int[] FolderNumbers(IReadOnlyList<Batch> group)
    {
        int[] numbers = new int[group.Sum(batch => batch.RowCount)];
        var key = new ByteBuffer();
        int next = 0;
        foreach (Batch batch in group)
        {
            for (int row = 0; row < batch.RowCount; row++)
            {
                WriteKey(batch, row, key);
                numbers[next] = _keys.NumberOf(key.Span);
                if (numbers[next++] == _folders.Count)
                {
                    AddFolder(batch, row);
                }
            }
        }

        return numbers;
    }

    private void WriteKey(Batch batch, int row, ByteBuffer key)
    {
        key.Clear();
        foreach (int index in _keyIndexes)
        {
            int start = key.Length;
            key.AppendValue(-1);
            if (!batch[index].IsNull(row))
            {
                ValueText.Write(batch[index], row, key);
                MemoryMarshal.Write(key.Span[start..], key.Length - start);
            }
        }
    }

    private void AddFolder(Batch batch, int row) => _folders.Add(_folders.Count < MaxFolders
        ? string.Join(
            '/',
            _keyIndexes.Select((index, depth) =>
                names.NameOf(depth, schema[index].Name, ValueText.Format(batch[index], row))))
        : throw DataErrors.LimitExceeded.With(
            $"-PartitionBy {string.Join(", ", folderColumns.Names)} would make more than the limit of 100,000 folders. "
            + "Partition by columns with fewer values."));

    private IEnumerable<Batch> Merge(PartitionedRun[] runs, int folder)
    {
        GarbageLimit.Enforce();
        ColumnBuilder[]? builders = null;
        long bytes = 0;
        foreach (PartitionedRun run in runs)
        {
            while (run.TryTake(folder, out Batch? block, out int start, out int count))
            {
                context.Cancellation.ThrowIfCancellationRequested();
                builders ??= [.. FileSchema.Select(field => new ColumnBuilder(field.Type, count))];
                for (int i = 0; i < builders.Length; i++)
                {
                    builders[i].AppendRange(block[i], start, count);
                }

                bytes += run.RowBytes * count;
                if (builders[0].Length >= BatchRows || bytes >= BatchBytes)
                {
                    yield return Build(builders);
                    (builders, bytes) = (null, 0);
                }
            }
        }

        if (builders is not null)
        {
            yield return Build(builders);
        }

        static Batch Build(ColumnBuilder[] builders) =>
            new(Array.ConvertAll(builders, builder => builder.Build()), builders[0].Length);
    }
}
