namespace LakeEtl.Commands.Rows;

/// <summary>Puts a script block's results, which were gathered one for each row, beside those rows.</summary>
internal static class ColumnResults
{
    /// <summary>The column that all the results make, and its values with their rows.</summary>
    public static (LakeField, IEnumerable<(Batch, Column)>) Beside(
        IEnumerable<Batch> rows, GatheredFrame results, string name, RunContext context)
    {
        BatchStream values = results.Open(ReadRequest.Everything, context);
        LakeField field = values.HasNoColumns ? new LakeField(name, LakeType.String) : values.Schema[0].WithName(name);
        return (field, Join(rows, values));
    }

    /// <summary>The rows and the results are cut into batches at different places.</summary>
    private static IEnumerable<(Batch, Column)> Join(IEnumerable<Batch> rows, BatchStream values)
    {
        using IEnumerator<Batch> results = values.Batches.GetEnumerator();
        int left = 0;
        foreach (Batch batch in rows)
        {
            for (int start = 0, count; start < batch.RowCount; start += count, left -= count)
            {
                left = left == 0 && results.MoveNext() ? results.Current.RowCount : left;
                count = Math.Min(left, batch.RowCount - start);
                Column part = results.Current[0].Slice(results.Current.RowCount - left, count);
                yield return (batch.Slice(start, count), part);
            }
        }
    }
}
