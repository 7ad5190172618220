using System.Globalization;
using System.Text;
using LakeEtl.Engine.Plans.Expressions;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <summary>
/// Counts what a keyed change would do to a warehouse's table. A dry run sends no row to the warehouse, so the table is
/// read, and the clauses are run here.
/// </summary>
/// <param name="table">These are its columns before the load, or null if there is no table yet.</param>
internal sealed class DryRunCounts(
    ChangeRequest change, FittedRows rows, IWarehouse warehouse, IReadOnlyList<TableColumn>? table, RunContext context)
    : IDisposable
{
    /// <summary>A small upsert into a huge table is not worth downloading it.</summary>
    private const long MostSpareRows = 5_000_000;

    private readonly ClauseRunner _runner = new(change, rows.Schema, table: null, context);
    private readonly int _firstKey = rows.Schema.IndexOf(change.Key[0]);
    private long _rowCount;
    private (long Least, long Greatest) _firstKeyRange = (long.MaxValue, long.MinValue);

    /// <summary>The load itself would end with these errors.</summary>
    private static ErrorId[] Refusals => [WarehouseErrors.DuplicateKey, WarehouseErrors.LatestHasNoOrder];

    private bool HasWholeNumberKey =>
        _firstKey >= 0 && rows.Schema[_firstKey].Type.Kind is LakeKind.Int or LakeKind.Long;

    /// <summary>The rows, noted as they pass.</summary>
    public IEnumerable<Batch> Watch()
    {
        foreach (Batch batch in rows.Batches)
        {
            _runner.AddNew(AsCompared(batch), _rowCount);
            _rowCount += batch.RowCount;
            for (int row = 0; row < batch.RowCount && HasWholeNumberKey; row++)
            {
                long key = (long)StoredIntegers.Get(batch[_firstKey], row);
                _firstKeyRange = (Math.Min(_firstKeyRange.Least, key), Math.Max(_firstKeyRange.Greatest, key));
            }

            yield return batch;
        }
    }

    public LoadResult AddTo(LoadResult result, ILoadChecks checks)
    {
        try
        {
            if (table is not null && (_rowCount > 0 || change.RemovesUnmatchedRows) && !TryAddOldRows())
            {
                return result with { WhyUncounted = "too much of the table would have to be downloaded." };
            }

            _runner.Run();
        }
        catch (LakeException error) when (!Refusals.Contains(error.Id))
        {
            // A load needs to read less of the table than its dry run does.
            return result with { WhyUncounted = $"the table could not be read. {error.Message}" };
        }

        // A pre-action has not run, and may be what brings the table within the limit.
        if (change.PreActions.Count == 0)
        {
            checks.CheckDeletions(_runner.Counts.Missing, _runner.RowsInPart);
        }

        return result with { Counts = _runner.Counts.Total };
    }

    public void Dispose() => _runner.Dispose();

    private static Column Fold(Column values, TextFolding folding)
    {
        IEnumerable<string?> folded =
            Enumerable.Range(0, values.Length).Select(row => values.IsNull(row) ? null : Folded(values.GetString(row)));
        return folding == TextFolding.None ? values : Column.OfText(folded);

        string Folded(string text)
        {
            text = folding.HasFlag(TextFolding.TrailingSpaces) ? text.TrimEnd(' ') : text;
            text = folding.HasFlag(TextFolding.Case) ? text.ToUpperInvariant() : text;
            return folding.HasFlag(TextFolding.Accents)
                ? string.Concat(text.Normalize(NormalizationForm.FormD)
                    .Where(letter => char.GetUnicodeCategory(letter) != UnicodeCategory.NonSpacingMark))
                : text;
        }
    }

    /// <summary>Gives the keys as the table matches them, and the other values as it compares them.</summary>
    private Batch AsCompared(Batch batch)
    {
        Column Compared(LakeField field, int index) =>
            field.Type.Kind == LakeKind.String && change.Key.Contains(field.Name, ColumnNames.Comparer)
                ? Fold(batch[index], table?.FirstOrDefault(column => column.Name == field.Name)?.Folding ?? default)
                : TablePart.WithoutPadding(batch[index], rows.Filled[index]);
        return new Batch([.. rows.Schema.Select(Compared)], batch.RowCount);
    }

    private bool TryAddOldRows()
    {
        TablePart? part = rows.Part;
        LakeSchema schema = rows.Schema.Count > 0 ? rows.Schema : part?.Schema ?? LakeSchema.Empty;
        var request = new ReadRequest(ColumnChoice.Of(schema.Names)) { Condition = part?.Condition ?? KeyRange() };
        using BatchStream stored = warehouse.Read(change.Table, request, context);
        foreach (Batch read in stored.Batches)
        {
            var batch = new Batch([.. schema.Select(field => AsItWouldBe(field, read, stored.Schema))], read.RowCount);
            if (part?.Holds(batch, schema) is { } isInside)
            {
                batch = batch.Take([.. Enumerable.Range(0, isInside.Length).Where(row => isInside[row])]);
            }

            _runner.AddOld(AsCompared(batch), first: _runner.RowsInPart);
            if (!change.RemovesUnmatchedRows && _runner.RowsInPart > _rowCount + MostSpareRows)
            {
                return false;
            }
        }

        return true;
    }

    private Conjunction? KeyRange()
    {
        if (change.RemovesUnmatchedRows || !HasWholeNumberKey)
        {
            return null;
        }

        var key = new ColumnValue(rows.Schema[_firstKey].Name);
        return new Conjunction(
            new Comparison(Relation.GreaterOrEqual, key, new Constant(_firstKeyRange.Least), IgnoresCase: true),
            new Comparison(Relation.LessOrEqual, key, new Constant(_firstKeyRange.Greatest), IgnoresCase: true));
    }

    private Column AsItWouldBe(LakeField field, Batch read, LakeSchema from) => rows.NullInOldRows.Contains(field.Name)
        ? Column.Nulls(field.Type, read.RowCount)
        : ColumnConversion.ParseSettled(read[from.IndexOf(field.Name)], field.Type);
}
