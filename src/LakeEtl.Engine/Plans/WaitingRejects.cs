namespace LakeEtl.Engine.Plans;

/// <summary>Rows that a step has set aside, until it has them all.</summary>
internal sealed class WaitingRejects : IDisposable
{
    private readonly BatchSpool _spool = new();
    private readonly List<(LakeSchema Schema, PackedBatch Rows)> _parts = [];
    private long _count;

    /// <param name="firstRow">The number of the batch's first row, counted from 1.</param>
    public void Add(LakeSchema schema, Batch batch, long firstRow, IReadOnlyList<(int Row, string Reason)> rejected)
    {
        int[] shown = [.. Enumerable.Range(0, schema.Count).Where(index => !schema[index].IsHidden)];
        var numbers = new ColumnBuilder(LakeType.Long, rejected.Count);
        foreach ((int row, _) in rejected)
        {
            numbers.Append(firstRow - 1 + row);
        }

        Batch rows = batch.SelectColumns(shown).Take([.. rejected.Select(reject => reject.Row)])
            .With(numbers.Build())
            .With(Column.OfText(rejected.Select(reject => reject.Reason)));
        _parts.Add((new LakeSchema(shown.Select(index => schema[index])), _spool.Add(rows)));
        _count += rejected.Count;
    }

    public void WriteTo(IRejectTarget target, RunContext context)
    {
        if (_count > 0)
        {
            target.Write(_parts.SelectMany(part => RowsOf(part.Schema, _spool.Read(part.Rows))), _count, context);
        }
    }

    public void Dispose() => _spool.Dispose();

    private static IEnumerable<RejectedRow> RowsOf(LakeSchema schema, Batch batch)
    {
        (Column numbers, Column reasons) = (batch[schema.Count], batch[schema.Count + 1]);
        Batch records = batch.WithoutLast().WithoutLast();
        return Enumerable.Range(0, batch.RowCount)
            .Select(row => new RejectedRow(schema, records, row, numbers.Values<long>()[row], reasons.GetString(row)));
    }
}
