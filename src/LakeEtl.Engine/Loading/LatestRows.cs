using System.Text.RegularExpressions;
using LakeEtl.Engine.Data.Spilling;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <summary>Keeps the greatest version of each key, in memory that doesn't grow with the rows.</summary>
/// <param name="schema">That of the rows, in the table's types.</param>
internal sealed partial class LatestRows(LoadRequest request, LakeSchema schema, RunContext context)
{
    private readonly int[] _keys = [.. request.Key.Select(schema.IndexOf)];
    private readonly int _versionIndex = schema.IndexOf(request.Latest!);
    private readonly RowMarks _losers = new();

    // The rows that must be looked at whole: those that tie, and with -SkipNull all versions of a key.
    private readonly RowMarks _contested = new();

    private LakeField Version => schema[_versionIndex];

    /// <summary>Gives the winning rows, in the order in which they came.</summary>
    public IEnumerable<Batch> Keep(IEnumerable<Batch> batches)
    {
        if (Version.Type.Kind == LakeKind.Guid || Version.Type.IsNested)
        {
            throw WarehouseErrors.LatestHasNoOrder.With(
                $"The -Latest column '{Version.Name}' is a {Version.Type}, which tells no order. "
                + "Name a version number or a time.");
        }

        using var waiting = new WaitingRows(context);
        using (var versions = new KeyGroups(context))
        {
            Gather(batches, waiting, versions);
            foreach (KeyGroup group in versions.Read())
            {
                if (group.Count > 1)
                {
                    MarkLosers(group);
                }
            }
        }

        if (_contested.Count > 0)
        {
            CompareContested(waiting);
        }

        context.Verbose($"-Latest leaves out {_losers.Count} of the {waiting.RowCount} rows.");
        foreach (Batch batch in waiting.Without(_losers))
        {
            yield return batch;
        }
    }

    [GeneratedRegex(@"^\d{1,2}[-/. ](\d{1,2}|\p{L}{3})[-/. ]\d{4}|^\d{1,2}/\d{1,2}/\d\d")]
    private static partial Regex DateWithYearLast();

    private void Gather(IEnumerable<Batch> batches, WaitingRows waiting, KeyGroups versions)
    {
        var key = RowEncoder.ForKeys(_keys);
        var version = RowEncoder.ForValues([_versionIndex]);
        foreach (Batch batch in batches)
        {
            RefuseSpelledDates(batch[_versionIndex]);
            long first = waiting.Add(batch);
            for (int row = 0; row < batch.RowCount; row++)
            {
                versions.Add(key.Encode(batch, row), first + row, version.Encode(batch, row));
            }

            context.Progress("Matching keys", $"{waiting.RowCount} rows");
        }
    }

    private void RefuseSpelledDates(Column values)
    {
        if (values.Type.Kind != LakeKind.String || values.NullCount == values.Length)
        {
            return;
        }

        string sample = values.GetString(Enumerable.Range(0, values.Length).First(row => !values.IsNull(row)));
        if (DateWithYearLast().IsMatch(sample))
        {
            throw WarehouseErrors.TextWithoutOrder(Version.Name, $"'{DataErrors.Excerpt(sample)}' looks like a date");
        }
    }

    private void MarkLosers(KeyGroup group)
    {
        SpilledRow winner = group.First;
        foreach (SpilledRow row in group)
        {
            if (VersionOrder.Compare(Version, row.Payload, winner.Payload) > 0)
            {
                winner = row;
            }
        }

        foreach (SpilledRow row in group)
        {
            if (row.Number == winner.Number)
            {
                continue;
            }

            _losers.Add(row.Number);
            if (request.SkipNull || VersionOrder.Compare(Version, row.Payload, winner.Payload) == 0)
            {
                _contested.Add(row.Number);
                _contested.Add(winner.Number);
            }
        }
    }

    private void CompareContested(WaitingRows waiting)
    {
        using var whole = new KeyGroups(context);
        var key = RowEncoder.ForKeys(_keys);
        int[] columns = [_versionIndex, .. Enumerable.Range(0, schema.Count).Except([_versionIndex, .. _keys])];
        var values = RowEncoder.ForValues(columns);
        foreach ((Batch batch, long first) in waiting.Read())
        {
            for (int row = 0; row < batch.RowCount; row++)
            {
                if (_contested.Contains(first + row))
                {
                    whole.Add(key.Encode(batch, row), first + row, values.Encode(batch, row));
                }
            }
        }

        var dropped = new SortedSet<string>(StringComparer.Ordinal);
        foreach (KeyGroup group in whole.Read())
        {
            SpilledRow winner = WinnerOf(group);
            foreach (SpilledRow row in group)
            {
                Compare(winner, row, columns, dropped);
            }
        }

        if (dropped.Count > 0)
        {
            context.Warn(
                "-Latest takes one row for each key, so values that only an earlier version has are left out: in "
                + $"{InferenceNotes.Summarize(dropped)}. If each version carries only what changed, "
                + "load the versions one after another.");
        }
    }

    private SpilledRow WinnerOf(KeyGroup group)
    {
        foreach (SpilledRow row in group)
        {
            if (!_losers.Contains(row.Number))
            {
                return row;
            }
        }

        throw new InvalidOperationException("Every key has a winner.");
    }

    /// <param name="dropped">Gets the columns in which only the losing row has a value.</param>
    private void Compare(SpilledRow winner, SpilledRow other, int[] columns, SortedSet<string> dropped)
    {
        ReadOnlySpan<byte> kept = winner.Payload, lost = other.Payload;
        bool isTie = VersionOrder.Compare(Version, kept, lost) == 0;
        foreach (int column in columns)
        {
            ReadOnlySpan<byte> keptValue = RowDecoder.TakeValue(schema[column].Type, ref kept);
            ReadOnlySpan<byte> lostValue = RowDecoder.TakeValue(schema[column].Type, ref lost);
            if (isTie && !keptValue.SequenceEqual(lostValue))
            {
                throw Tie(winner, other, schema[column].Name);
            }

            if (RowDecoder.IsNull(keptValue) && !RowDecoder.IsNull(lostValue))
            {
                dropped.Add($"'{schema[column].Name}'");
            }
        }
    }

    private LakeException Tie(SpilledRow first, SpilledRow second, string column)
    {
        string key = DataErrors.Describe(
            request.Key, RowDecoder.Texts([.. _keys.Select(index => schema[index].Type)], first.Key));
        string version = DataErrors.Describe([Version.Name], RowDecoder.Texts([Version.Type], first.Payload));
        return WarehouseErrors.LatestIsTied.With(
            $"Rows {first.Number + 1} and {second.Number + 1} have the key ({key}) and the same version ({version}), "
            + $"but differ in '{column}', so it is not clear which one {request.Table} should keep. "
            + "Nothing was loaded. Give -Latest a column that tells them apart.");
    }
}
