using LakeEtl.Engine.Data.Spilling;

namespace LakeEtl.Engine.Checks;

/// <summary>Matches the rows of two sides by their keys, on disk.</summary>
/// <param name="mayRepeat">
/// Whether the key is the whole row. Equal rows are then counted off against each other.
/// </param>
internal sealed class RowComparison(ComparedColumns keys, ComparedColumns values, bool mayRepeat, RunContext context)
    : IDisposable
{
    private const int Reference = 0;
    private const int Piped = 1;

    private readonly KeyGroups _groups = new(context);
    private readonly ByteBuffer _payload = new();
    private long _pipedCount;

    /// <summary>Whether texts are compared as PowerShell's <c>-eq</c> does it.</summary>
    public bool IgnoresCase { get; init; }

    /// <summary>
    /// First the piped rows that are new or changed, then the reference's that are gone, each in their order.
    /// </summary>
    public Differences Run(BatchStream reference, BatchStream piped)
    {
        long referenceCount = Add(reference, Reference);
        _pipedCount = Add(piped, Piped);
        var differences = new Differences(keys, values, _pipedCount + referenceCount, context);
        try
        {
            foreach (KeyGroup group in _groups.Read())
            {
                Compare(group, differences);
            }

            return differences;
        }
        catch
        {
            differences.Dispose();
            throw;
        }
    }

    public void Dispose() => _groups.Dispose();

    private long Add(BatchStream rows, int side)
    {
        long count = 0;
        foreach (Batch batch in rows.Batches)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            (Batch key, Batch rest) = (keys.Split(batch, rows.Schema), values.Split(batch, rows.Schema));
            (Batch matched, Batch compared) = IgnoresCase ? (FoldedText.Of(key), FoldedText.Of(rest)) : (key, rest);
            for (int row = 0; row < batch.RowCount; row++)
            {
                _payload.Clear();
                if (IgnoresCase)
                {
                    ComparedRow.AddPart(keys.Encoder.Encode(key, row), _payload);
                    ComparedRow.AddPart(values.Encoder.Encode(rest, row), _payload);
                }

                _payload.Append(values.Encoder.Encode(compared, row));
                _groups.Add(keys.Encoder.Encode(matched, row), count++, _payload.Span, side);
            }

            GarbageLimit.Enforce();
            context.Progress("Comparing rows", $"{count} {(side == Piped ? "piped rows" : "rows of the reference")}");
        }

        return count;
    }

    private void Compare(KeyGroup group, Differences differences)
    {
        long inReference = 0, piped = 0;
        SpilledRow last = default;
        foreach (SpilledRow row in group)
        {
            long onItsSide = row.Side == Reference ? ++inReference : ++piped;
            if (onItsSide > 1 && !mayRepeat)
            {
                throw Repeated(last, row);
            }

            last = row;
        }

        if (inReference != piped)
        {
            AddSurplus(
                group, inReference > piped ? Reference : Piped, matched: Math.Min(inReference, piped), differences);
        }
        else if (!PartsOf(group.First).Compared.SequenceEqual(PartsOf(last).Compared))
        {
            differences.Add(Change.Changed, last.Number, PartsOf(group.First), PartsOf(last));
        }
    }

    private void AddSurplus(KeyGroup group, int side, long matched, Differences differences)
    {
        foreach (SpilledRow row in group)
        {
            if (row.Side != side || matched-- > 0)
            {
                continue;
            }

            if (side == Piped)
            {
                differences.Add(Change.Added, row.Number, before: default, after: PartsOf(row));
            }
            else
            {
                differences.Add(Change.Removed, _pipedCount + row.Number, before: PartsOf(row), after: default);
            }
        }
    }

    private ComparedRow PartsOf(SpilledRow row) => new(row, IgnoresCase);

    private LakeException Repeated(SpilledRow first, SpilledRow second) => CheckErrors.KeyIsRepeated.With(
        $"Rows {first.Number + 1} and {second.Number + 1} of {(first.Side == Piped ? "the piped rows" : "-Reference")} "
        + $"have the same key ({keys.Describe(PartsOf(first).Key)}), so it is not clear which to compare. "
        + "Add a column to -Key, or leave -Key out to compare whole rows.");
}
