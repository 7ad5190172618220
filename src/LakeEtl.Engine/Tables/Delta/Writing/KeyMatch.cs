using LakeEtl.Engine.Data.Spilling;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Reading;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>
/// Joins a load's rows with the table's by key, on disk, and marks what becomes of each. Keys are equal only exactly.
/// </summary>
internal sealed class KeyMatch(
    ChangeRequest request, FittedRows fitted, KeyedRows incoming, DeltaLayout layout, OldRows old, RunContext context)
{
    private const int NewSide = 0;
    private const int OldSide = 1;

    private readonly RowMarks _outsidePart = new();
    private readonly RowMerge _merge = new(request, incoming.Schema);

    /// <summary>The load's rows whose key the table has.</summary>
    public RowMarks Matched { get; } = new();

    /// <summary>How many rows a sync looked at: those of the table, or of its part.</summary>
    public long RowsInPart { get; private set; }

    public IReadOnlyList<(string Column, long Count)> Blanked =>
        [.. fitted.SparseColumns.Select(name => (name, _merge.Blanked[incoming.Schema.IndexOf(name)]))];

    public void Run(IEnumerable<AddAction> files)
    {
        using var groups = new KeyGroups(context);
        if (AddOldRows(FilesToRead(files), groups) > 0)
        {
            AddNewRows(groups);
            foreach (KeyGroup group in groups.Read())
            {
                Judge(group);
            }
        }
    }

    private DeltaScan ScanOf(IEnumerable<string> columns, TablePart? part = null) => new(
        layout,
        [.. columns.Distinct(ColumnNames.Comparer).Select(name => layout.Schema.Find(name)!)],
        part?.Condition,
        context);

    /// <summary>All that a sync may delete from, and of the others those that hold one of the keys.</summary>
    private List<AddAction> FilesToRead(IEnumerable<AddAction> files)
    {
        DeltaScan ofPart = ScanOf(fitted.Part?.Schema.Names ?? [], fitted.Part);
        var synced = new List<AddAction>();
        var inRange = new List<AddAction>();
        foreach (AddAction file in files)
        {
            if (request.RemovesUnmatchedRows && ofPart.MayHold(file))
            {
                synced.Add(FileRanges.WithOnlyRowCount(file));
            }
            else if (incoming.MayMeet(new FileRanges(file, layout)))
            {
                inRange.Add(FileRanges.WithOnlyRowCount(file));
            }
        }

        return [.. synced, .. incoming.KnowsEachKey ? WithKeys(inRange) : inRange];
    }

    /// <summary>Reads only the key's columns.</summary>
    private IEnumerable<AddAction> WithKeys(List<AddAction> files)
    {
        DeltaScan scan = ScanOf(incoming.Key.Names);
        RowEncoder keys = incoming.KeyEncoderFor(scan.Schema);
        bool[] hasKey = new bool[files.Count];
        foreach ((int file, Batch batch) in scan.ReadByFile([.. DataFile.FindAll(layout.Table, files, context)]))
        {
            for (int row = 0; row < batch.RowCount && !hasKey[file]; row++)
            {
                hasKey[file] = incoming.MayHave(keys.Encode(batch, row));
            }
        }

        return files.Where((_, index) => hasKey[index]);
    }

    /// <returns>How many may have a match.</returns>
    private long AddOldRows(List<AddAction> files, KeyGroups groups)
    {
        DeltaScan scan = ScanOf([.. incoming.Schema.Names, .. fitted.Part?.Schema.Names ?? []]);
        RowEncoder keys = incoming.KeyEncoderFor(scan.Schema);
        var values = RowEncoder.ForValues(Enumerable.Range(0, incoming.Schema.Count));
        long added = 0;
        foreach ((Batch batch, long first) in old.Read(files, scan))
        {
            bool[]? isInPart = fitted.Part?.Holds(batch, scan.Schema);
            for (int row = 0; row < batch.RowCount; row++)
            {
                if (isInPart?[row] == false)
                {
                    _outsidePart.Add(first + row);
                }

                ReadOnlySpan<byte> key = keys.Encode(batch, row);
                if (incoming.MayHave(key))
                {
                    groups.Add(key, first + row, values.Encode(batch, row), OldSide);
                    added++;
                }
                else
                {
                    LeaveUnmatched(first + row);
                }
            }

            RowsInPart = first + batch.RowCount - _outsidePart.Count;
        }

        return added;
    }

    private void AddNewRows(KeyGroups groups)
    {
        RowEncoder keys = incoming.KeyEncoderFor(incoming.Schema);
        var values = RowEncoder.ForValues(Enumerable.Range(0, incoming.Schema.Count));
        foreach ((Batch batch, long first) in incoming.Rows.Read())
        {
            for (int row = 0; row < batch.RowCount; row++)
            {
                groups.Add(keys.Encode(batch, row), first + row, values.Encode(batch, row), NewSide);
            }
        }
    }

    /// <summary>The load has a key at most once, but the table may have it more often.</summary>
    private void Judge(KeyGroup group)
    {
        SpilledRow? arrived = null;
        foreach (SpilledRow row in group)
        {
            arrived = row.Side == NewSide ? row : arrived;
        }

        foreach (SpilledRow row in group)
        {
            if (row.Side == NewSide)
            {
                continue;
            }

            if (arrived is not { } match)
            {
                LeaveUnmatched(row.Number);
                continue;
            }

            if (_outsidePart.Contains(row.Number))
            {
                throw WarehouseErrors.KeyIsOutsidePart(request, incoming.TextOf(group.Key));
            }

            Matched.Add(match.Number);
            ReadOnlySpan<byte> merged = _merge.Of(row.Payload, match.Payload);
            if (!merged.SequenceEqual(row.Payload))
            {
                old.Update(row.Number, merged);
            }
        }
    }

    private void LeaveUnmatched(long number)
    {
        if (request.RemovesUnmatchedRows && !_outsidePart.Contains(number))
        {
            old.Delete(number);
        }
    }
}
