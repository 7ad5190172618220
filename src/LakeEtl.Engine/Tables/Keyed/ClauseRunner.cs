using LakeEtl.Engine.Data.Spilling;

namespace LakeEtl.Engine.Tables;

/// <summary>A table whose rows are changed by their numbers.</summary>
public interface INumberedRows
{
    void Delete(long number);

    /// <param name="values">They come from a <see cref="RowEncoder"/>.</param>
    void Update(long number, ReadOnlySpan<byte> values);
}

public delegate bool KeyTest(ReadOnlySpan<byte> key);

/// <summary>Carries clauses out on this machine. It joins the rows on disk, and keys are equal only exactly.</summary>
/// <param name="schema">Every batch starts with these columns.</param>
/// <param name="table">Without it the rows are only counted, and as in SQL an update leaves the key alone.</param>
public sealed class ClauseRunner(ChangeRequest request, LakeSchema schema, INumberedRows? table, RunContext context)
    : IDisposable
{
    private const int NewSide = 0;
    private const int OldSide = 1;

    private readonly Clause[] _missing = [.. request.ClausesFor(RowCase.MissingFromSource)];
    private readonly Clause[] _matched = [.. request.ClausesFor(RowCase.Matched)];
    private readonly Clause[] _notMatched = [.. request.ClausesFor(RowCase.NotMatched)];
    private readonly int[] _key = [.. request.Key.Select(schema.IndexOf).Where(index => index >= 0).Distinct()];
    private readonly RowEncoder _values = RowEncoder.ForValues(Enumerable.Range(0, schema.Count));
    private readonly KeyGroups _groups = new(context);
    private readonly RowMarks _outsidePart = new();
    private readonly ByteBuffer _updated = new();

    public ClauseCounts Counts { get; } = new();

    public RowMarks NotInserted { get; } = new();

    /// <summary>For each column, this tells how many values a null has replaced.</summary>
    public long[] Blanked { get; } = new long[schema.Count];

    public long RowsInPart { get; private set; }

    /// <summary>False while every new row is sure to be inserted.</summary>
    public bool NeedsNewRows { get; private set; } = !request.InsertsEachNewKey;

    public void AddNew(Batch rows, long first)
    {
        var keys = RowEncoder.ForKeys(_key);
        for (int row = 0; row < rows.RowCount; row++)
        {
            _groups.Add(keys.Encode(rows, row), first + row, _values.Encode(rows, row), NewSide);
        }
    }

    /// <param name="mayMatch">A row that fails it may be spared the join.</param>
    public void AddOld(Batch rows, long first, bool[]? isInPart = null, KeyTest? mayMatch = null)
    {
        var keys = RowEncoder.ForKeys(_key);
        mayMatch = _missing.All(clause => clause.IsPlain) ? mayMatch : null;
        for (int row = 0; row < rows.RowCount; row++)
        {
            if (isInPart?[row] == false)
            {
                _outsidePart.Add(first + row);
            }

            ReadOnlySpan<byte> key = keys.Encode(rows, row);
            if (mayMatch?.Invoke(key) != false)
            {
                _groups.Add(key, first + row, _values.Encode(rows, row), OldSide);
                NeedsNewRows = true;
            }
            else if (isInPart?[row] != false)
            {
                Change(_missing, first + row, [], []);
            }
        }

        RowsInPart = first + rows.RowCount - _outsidePart.Count;
    }

    public void Run()
    {
        foreach (KeyGroup group in _groups.Read())
        {
            Judge(group);
        }
    }

    public void Dispose() => _groups.Dispose();

    /// <summary>The load may have a key only once, but the table may have it more often.</summary>
    private void Judge(KeyGroup group)
    {
        SpilledRow? arrived = null;
        foreach (SpilledRow row in group)
        {
            if (row.Side == NewSide)
            {
                arrived = arrived is null ? row : throw WarehouseErrors.RepeatedKey(request, TextOf(group.Key));
            }
        }

        foreach (SpilledRow row in group)
        {
            if (row.Side == NewSide)
            {
                Insert(group, row);
            }
            else if (!_outsidePart.Contains(row.Number))
            {
                Change(arrived is null ? _missing : _matched, row.Number, row.Payload, (arrived ?? row).Payload);
            }
            else if (arrived is not null)
            {
                throw WarehouseErrors.KeyIsOutsidePart(request, TextOf(group.Key));
            }
        }
    }

    private void Insert(KeyGroup group, SpilledRow arrived)
    {
        foreach (Clause clause in _notMatched)
        {
            bool hasMatch = false;
            foreach (SpilledRow row in group)
            {
                hasMatch |= row.Side == OldSide && Passes(clause.MatchConditions, row.Payload, arrived.Payload);
            }

            if (!hasMatch && Passes(clause.Conditions, arrived.Payload, arrived.Payload))
            {
                Counts.Add(clause, 1);
                return;
            }
        }

        NotInserted.Add(arrived.Number);
    }

    private void Change(Clause[] clauses, long number, ReadOnlySpan<byte> oldRow, ReadOnlySpan<byte> newRow)
    {
        bool isTaken = false;
        foreach (Clause clause in clauses)
        {
            // Most rows of a sync are as they were.
            bool isUnchanged = clause.Action is TakeNewValues && oldRow.SequenceEqual(newRow);
            if (isUnchanged || !Passes(clause.Conditions, oldRow, newRow))
            {
                continue;
            }

            if (clause.Action is UpdateRow update && Updated(update, oldRow, newRow).SequenceEqual(oldRow))
            {
                continue;
            }

            if (isTaken)
            {
                throw new InvalidOperationException($"Two clauses take the same row of {request.Table}.");
            }

            isTaken = true;
            Counts.Add(clause, 1);
            if (clause.Action is UpdateRow)
            {
                table?.Update(number, _updated.Span);
            }
            else
            {
                table?.Delete(number);
            }
        }
    }

    private ReadOnlySpan<byte> Updated(UpdateRow update, ReadOnlySpan<byte> oldRow, ReadOnlySpan<byte> newRow)
    {
        _updated.Clear();
        for (int i = 0; i < schema.Count; i++)
        {
            ReadOnlySpan<byte> before = RowDecoder.TakeValue(schema[i].Type, ref oldRow);
            ReadOnlySpan<byte> arrived = RowDecoder.TakeValue(schema[i].Type, ref newRow);
            bool isSet = update.Sets(schema[i].Name) && (table is not null || Array.IndexOf(_key, i) < 0);
            ReadOnlySpan<byte> after = isSet ? update.Value(before, arrived) : before;
            Blanked[i] += RowDecoder.IsNull(after) && !RowDecoder.IsNull(before) ? 1 : 0;
            _updated.Append(after);
        }

        return _updated.Span;
    }

    private bool Passes(IReadOnlyList<ClauseCondition> conditions, ReadOnlySpan<byte> oldRow, ReadOnlySpan<byte> newRow)
    {
        bool passes = true;
        for (int i = 0; i < conditions.Count && passes; i++)
        {
            passes = conditions[i].Holds(schema, oldRow, newRow);
        }

        return passes;
    }

    private string?[] TextOf(ReadOnlySpan<byte> key) => RowDecoder.Texts([.. _key.Select(i => schema[i].Type)], key);
}
