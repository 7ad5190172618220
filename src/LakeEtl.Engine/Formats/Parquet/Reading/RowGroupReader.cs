using LakeEtl.Engine.Data.Spilling;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Formats.Parquet.Reading;

/// <summary>Reads some columns of a row group as batches. One thread at a time may use it.</summary>
/// <param name="stored">For each column of the schema, where this file has it, or null.</param>
/// <param name="rowCount">How many of the group's rows to read.</param>
internal sealed class RowGroupReader(
    SourceFile file,
    StoredRowGroup group,
    LakeSchema schema,
    StoredField?[] stored,
    long rowCount,
    CancellationToken cancellation) : IDisposable
{
    private const int FirstBatchRows = 32;
    private const int MaxBatchRows = 4096;
    private const int BatchBytes = 1024 * 1024;
    private const int PieceBytes = 2 * 1024 * 1024;
    private const int PieceBatches = 64;

    /// <summary>The columns share this budget for the bytes that are read but not yet decoded.</summary>
    private const int WindowBudget = 16 * 1024 * 1024;

    /// <summary>Reading over this much that is not wanted costs less than another request.</summary>
    private const int BridgedGap = 4 * 1024;

    /// <summary>Picking values out pays when fewer than one row in this many is kept.</summary>
    private const int SparseRatio = 8;

    private readonly Dictionary<int, LeafReader> _readers = [];
    private readonly PooledBytes _smallChunks = new();
    private long _rowsRead;
    private long _statedRowBytes;
    private int _batchRows = FirstBatchRows;

    public SourceFile File => file;

    /// <summary>Rows that certainly fail it are left out, so a batch may have none.</summary>
    public BoundCondition? Condition { get; init; }

    /// <summary>Rows to leave out, by their position in the file.</summary>
    public RowMarks? Deleted { get; init; }

    /// <summary>For a column that is not stored, its value in every row. It is null otherwise.</summary>
    public IReadOnlyList<Column?>? Constants { get; init; }

    /// <summary>What to do about a value that doesn't fit, where no -Schema could help.</summary>
    public string? Advice { get; init; }

    public long RowsRead => _rowsRead;

    public bool IsFinished => _rowsRead == rowCount;

    public List<Batch> ReadPiece()
    {
        if (_rowsRead == 0)
        {
            _statedRowBytes = ParquetErrors.Decode(file, null, Open) / group.RowCount;
        }

        var piece = new List<Batch>();
        for (long bytes = 0; !IsFinished && bytes < PieceBytes && piece.Count < PieceBatches;)
        {
            cancellation.ThrowIfCancellationRequested();
            piece.Add(
                ReadBatch(
                    (int)Math.Min(
                        Math.Min(_batchRows, (BatchBytes / (_statedRowBytes + 1)) + 1), rowCount - _rowsRead)));

            // The footer's sizes say little of values that a dictionary repeats, so batches start small and grow.
            long rowBytes = (piece[^1].ByteCount / Math.Max(piece[^1].RowCount, 1)) + 1;
            bytes += rowBytes * piece[^1].RowCount;
            _batchRows = (int)Math.Min(Math.Min(_batchRows * 32, MaxBatchRows), (BatchBytes / rowBytes) + 1);
        }

        return piece;
    }

    public void Dispose()
    {
        foreach (LeafReader reader in _readers.Values)
        {
            reader.Dispose();
        }

        _smallChunks.Dispose();
    }

    /// <summary>
    /// Fetches neighbouring small chunks together, and returns the size that the footer gives to all chunks when
    /// expanded.
    /// </summary>
    private long Open()
    {
        LeafChunk[] leaves =
            [.. stored.SelectMany(field => field?.Leaves ?? []).Select(leaf => new LeafChunk(leaf, Checked(leaf)))];
        Array.Sort(leaves, (first, second) => first.Chunk.Position.CompareTo(second.Chunk.Position));
        int window = Math.Clamp(WindowBudget / Math.Max(leaves.Length, 1), 16 * 1024, 4 * 1024 * 1024);
        var ranges = new List<FetchedRange>();
        var offsets = new Dictionary<int, int>();
        foreach ((StoredField leaf, StoredChunk chunk) in leaves.Where(pair =>
            pair.Chunk.Length > 0 && pair.Chunk.Length <= window))
        {
            if (ranges.Count == 0 || chunk.Position > ranges[^1].End + BridgedGap)
            {
                ranges.Add(new FetchedRange(chunk.Position, chunk.Position, FetchedBytes()));
            }

            ranges[^1] = ranges[^1] with { End = Math.Max(ranges[^1].End, chunk.Position + chunk.Length) };
            offsets[leaf.FirstLeaf] = ranges[^1].Offset + (int)(chunk.Position - ranges[^1].Start);
        }

        ArraySegment<byte> fetched = _smallChunks.Take(FetchedBytes());
        foreach (FetchedRange range in ranges)
        {
            Memory<byte> room = fetched.AsMemory(range.Offset, (int)(range.End - range.Start));
            file.Entry.Path.Storage.ReadRange(file.Entry, range.Start, room, cancellation);
        }

        foreach ((StoredField leaf, StoredChunk chunk) in leaves)
        {
            ArraySegment<byte> own = offsets.TryGetValue(leaf.FirstLeaf, out int offset)
                ? fetched.Slice(offset, (int)chunk.Length)
                : ArraySegment<byte>.Empty;
            var pages = new PageSource(file.Entry, chunk, own, window, group.Expansion, cancellation);
            _readers[leaf.FirstLeaf] = new LeafReader(leaf, pages, chunk.Entries, group.Expansion);
        }

        return leaves.Sum(pair => pair.Chunk.ExpandedLength);

        int FetchedBytes() =>
            ranges.Count == 0 ? 0 : checked(ranges[^1].Offset + (int)(ranges[^1].End - ranges[^1].Start));
    }

    private StoredChunk Checked(StoredField leaf) => ParquetErrors.Decode(
        file,
        leaf.Node.Name,
        () => group.Chunks[leaf.FirstLeaf] switch
        {
            { Obstacle: { } obstacle } => throw new NotSupportedException(obstacle),
            var chunk =>
                chunk.Length <= file.Entry.Length - chunk.Position
                    ? chunk
                    : throw new InvalidDataException("it reaches past the file's end"),
        });

    /// <summary>Reads the condition's columns first, and of the others only the rows that may pass.</summary>
    private Batch ReadBatch(int rows)
    {
        var columns = new Column[schema.Count];
        for (int i = 0; i < columns.Length; i++)
        {
            columns[i] = Condition?.ColumnsRead.Contains(i) == true ? ReadColumn(i, rows, kept: null) : null!;
        }

        int[]? kept = Condition?.FindCandidates(new Batch(columns, rows));
        kept = Deleted is null ? kept : WithoutDeleted(kept ?? Enumerable.Range(0, rows), Deleted);
        kept = kept?.Length < rows ? kept : null;
        for (int i = 0; i < columns.Length; i++)
        {
            columns[i] = columns[i] is { } whole ? Keep(whole, kept) : ReadColumn(i, rows, kept);
        }

        _rowsRead += rows;
        return new Batch(columns, kept?.Length ?? rows);
    }

    private int[] WithoutDeleted(IEnumerable<int> rows, RowMarks deleted)
    {
        long first = group.FirstRow - 1 + _rowsRead;
        return [.. rows.Where(row => !deleted.Contains(first + row))];
    }

    private static Column Keep(Column column, int[]? kept) => kept is null ? column : column.Take(kept);

    /// <param name="kept">The positions of the rows that are wanted; null for all.</param>
    private Column ReadColumn(int index, int rows, int[]? kept)
    {
        LakeField target = schema[index];
        if (stored[index] is not { } field)
        {
            int count = kept?.Length ?? rows;
            return Constants?[index]?.Repeat(count) ?? Column.Nulls(target.Type, count);
        }

        bool isSparse = kept?.Length < rows / SparseRatio && field.Leaves.All(leaf => leaf.Present.Repetition == 0);
        Column column =
            ParquetErrors.Decode(file, target.Name, () => Decode(field, target, rows, isSparse ? kept : null));
        return isSparse ? column : Keep(column, kept);
    }

    private Column Decode(StoredField field, LakeField target, int rows, int[]? picked)
    {
        foreach (LeafReader reader in field.Leaves.Select(leaf => _readers[leaf.FirstLeaf]))
        {
            if (picked is not null)
            {
                reader.Pick(picked, rows);
                continue;
            }

            reader.Read(rows);
            if (_rowsRead + rows == group.RowCount && !reader.IsAtEnd)
            {
                throw new InvalidDataException("it has more rows than its footer says");
            }
        }

        return new ColumnAssembler(_readers, Misfit).Assemble(field, target.Type);

        Exception Misfit(int row, string value, string reason) => DataErrors.DoesNotFit(
            $"{file.Address}, row {group.FirstRow + _rowsRead + (picked?[row] ?? row)}", target.Name, value, reason,
            Advice ?? (target.Type.Kind == LakeKind.String
                ? "Leave the column out with Select-LakeColumn."
                : "Declare another type, such as string, with -Schema, or leave the column out with Select-LakeColumn."));
    }

    // These are classes, since generic code over tuples is not precompiled, which a short job notices.
    private sealed record LeafChunk(StoredField Leaf, StoredChunk Chunk);

    private sealed record FetchedRange(long Start, long End, int Offset);
}
