namespace LakeEtl.Engine.Data;

public static class BatchSequence
{
    private const int SmallBatchRows = 1024;
    private const int SmallBatchBytes = 128 * 1024;

    /// <summary>
    /// Stops reading the source as soon as it has given <paramref name="limit"/> rows. Null means all.
    /// </summary>
    public static IEnumerable<Batch> TakeRows(this IEnumerable<Batch> batches, long? limit)
    {
        long left = limit ?? long.MaxValue;
        using IEnumerator<Batch> source = batches.GetEnumerator();
        while (left > 0 && source.MoveNext())
        {
            yield return source.Current.RowCount <= left ? source.Current : source.Current.Slice(0, (int)left);
            left -= source.Current.RowCount;
        }
    }

    /// <summary>Each batch with the number of its first row, counted from 1, for error messages.</summary>
    public static IEnumerable<(Batch Rows, long FirstRow)> Numbered(this IEnumerable<Batch> batches)
    {
        long next = 1;
        foreach (Batch batch in batches)
        {
            yield return (batch, next);
            next += batch.RowCount;
        }
    }

    public static IEnumerable<Batch> OneRowEach(this IEnumerable<Batch> batches) =>
        batches.SelectMany(batch => Enumerable.Range(0, batch.RowCount).Select(row => batch.Slice(row, 1)));

    /// <summary>Joins neighbouring small batches, such as those of small files.</summary>
    public static IEnumerable<Batch> JoinSmall(this IEnumerable<Batch> batches) =>
        batches.GroupUpTo(SmallBatchRows, SmallBatchBytes).Select(Batch.Concatenate);

    /// <summary>Groups neighbouring batches until a group reaches either size. No batch is split.</summary>
    /// <param name="sizeOf">Null for <see cref="Batch.ByteCount"/>.</param>
    public static IEnumerable<IReadOnlyList<Batch>> GroupUpTo(
        this IEnumerable<Batch> batches, int rows, long bytes, Func<Batch, long>? sizeOf = null)
    {
        var group = new List<Batch>();
        long groupRows = 0, groupBytes = 0;
        foreach (Batch batch in batches)
        {
            group.Add(batch);
            groupRows += batch.RowCount;
            groupBytes += sizeOf?.Invoke(batch) ?? batch.ByteCount;
            if (groupRows >= rows || groupBytes >= bytes)
            {
                yield return group;
                (group, groupRows, groupBytes) = ([], 0, 0);
            }
        }

        if (group.Count > 0)
        {
            yield return group;
        }
    }
}
