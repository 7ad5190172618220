namespace LakeEtl.Engine.Plans;

/// <summary>
/// Gives a column the struct or list type that only its values tell. The rows wait until all have been seen.
/// </summary>
internal abstract class LateColumn(LakeField source)
{
    // Few of very many keys in each row would otherwise fill memory with nulls.
    private const int MostCells = 2_000_000;

    // The refused rows of the batch that is being noted. Null where a refusal is an error.
    private List<(int Row, string Reason)>? _refused;

    protected LakeField Source { get; } = source;

    /// <summary>The same rows, with a map or a list of pairs as a struct, and JSON text as what it holds.</summary>
    /// <param name="demand">What of the settled column ends up as text.</param>
    /// <param name="rejects">Takes the rows that can't be opened. Without it they are errors.</param>
    public static BatchStream Settle(
        BatchStream rows, int index, TextDemand demand, WaitingRejects? rejects, RunContext context)
    {
        LakeField source = rows.Schema[index];
        LateColumn column = source.Type switch
        {
            { IsMap: true } => new MapFields(source),
            { Kind: LakeKind.List } => new NamedValues(source),
            _ => new JsonCells(source, demand),
        };
        column._refused = rejects is null ? null : [];
        var spool = new BatchSpool();
        try
        {
            var waiting = new List<PackedBatch>();
            foreach ((Batch batch, long firstRow) in rows.Batches.Numbered())
            {
                context.Cancellation.ThrowIfCancellationRequested();
                Batch noted = With(batch, index, column.Note(batch[index], firstRow));
                if (column._refused is { Count: > 0 } refused)
                {
                    rejects!.Add(rows.Schema, batch, firstRow, refused);
                    noted = noted.Take(
                        [.. Enumerable.Range(0, batch.RowCount).Except(refused.Select(reject => reject.Row))]);
                    refused.Clear();
                }

                bool hasSeveral = noted[index].Type.IsNested && !source.Type.IsNested;
                IEnumerable<Batch> parts = hasSeveral ? ExpandFrame.RowPerElement(noted, index, context) : [noted];
                waiting.AddRange(parts.Select(part => spool.Add(part)));
            }

            LakeField? settled = column.Settle(waiting, part => spool.Read(part)[index], context);
            if (settled is null)
            {
                context.Warn($"Column '{source.Name}' was not expanded, because no row has a key or an element in it.");
                settled = source.Type.IsNested ? column.Source : source.WithType(LakeType.String);
            }

            int pieceRows = Math.Max(MostCells / CellsIn(settled.Type), 1);
            IEnumerable<Batch> batches = waiting
                .SelectMany(part => Pieces(spool.Read(part), pieceRows))
                .SelectInOrder(batch => With(batch, index, column.Convert(batch[index], settled.Type)), context);
            var schema = new LakeSchema(rows.Schema.Select((field, i) => i == index ? settled : field));
            var resources = new Resources(rows, spool);
            return new BatchStream(schema, batches, resources) { OmittedColumns = rows.OmittedColumns };
        }
        catch
        {
            spool.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Looks at some values, and returns them in the form in which they wait. Text that comes back as a list held
    /// several values, and each gets a row.
    /// </summary>
    protected abstract Column Note(Column values, long firstRow);

    /// <summary>Null if the values have nothing in them.</summary>
    protected abstract LakeField? Settle(
        IReadOnlyList<PackedBatch> parts, Func<PackedBatch, Column> read, RunContext context);

    /// <summary>Any thread may call it.</summary>
    protected abstract Column Convert(Column waiting, LakeType settled);

    /// <summary>Fails, or has the row set aside. What <see cref="Note"/> gives for that row is then dropped.</summary>
    /// <param name="row">Its position among the values that are being noted.</param>
    /// <param name="reason">Completes "the value ...".</param>
    protected void Refuse(int row, long number, string value, string reason)
    {
        const string Fix = "Mend it, or set such rows aside with Expand-LakeColumn -RejectPath.";
        if (_refused is null)
        {
            throw DataErrors.DoesNotFit($"Row {number}", Source.Name, value, reason, Fix);
        }

        _refused.Add((row, $"Column '{Source.Name}': the value {reason}."));
    }

    protected LakeException TooManyKeys(long row) => DataErrors.LimitExceeded.With(
        $"Row {row}, column '{Source.Name}': its keys would make more than the limit of 10,000 columns. " +
        "For a row per key, convert it to list<struct<key:string,value:string>>, and expand that twice.");

    private static int CellsIn(LakeType type) =>
        type.Kind == LakeKind.Struct ? 1 + type.Fields.Sum(field => CellsIn(field.Type)) : 1;

    private static IEnumerable<Batch> Pieces(Batch batch, int rows)
    {
        for (int start = 0; start < batch.RowCount; start += rows)
        {
            yield return batch.Slice(start, Math.Min(rows, batch.RowCount - start));
        }
    }

    private static Batch With(Batch batch, int index, Column column) =>
        new([.. batch.Columns.Select((other, i) => i == index ? column : other)], batch.RowCount);

    private sealed class Resources(BatchStream rows, BatchSpool spool) : IDisposable
    {
        public void Dispose()
        {
            spool.Dispose();
            rows.Dispose();
        }
    }
}
