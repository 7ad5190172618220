namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>
/// DuckDB stores a run of equal values once, and takes 0.0 and -0.0 for equal. No setting turns that off, and any later
/// checkpoint may do it, so a load can only say so.
/// </summary>
internal static class NegativeZeros
{
    private static readonly long Bits = BitConverter.DoubleToInt64Bits(double.NegativeZero);

    /// <summary>Passes the batches on, and warns after the last, which is before the commit.</summary>
    public static IEnumerable<Batch> WarnOf(
        IEnumerable<Batch> batches, LakeSchema schema, TableName table, RunContext context)
    {
        int[] doubles = [.. Enumerable.Range(0, schema.Count).Where(i => schema[i].Type.Kind == LakeKind.Double)];
        var found = new SortedSet<int>();
        foreach (Batch batch in batches)
        {
            found.UnionWith(doubles.Where(index => !found.Contains(index) && HasOne(batch[index])).ToArray());
            yield return batch;
        }

        if (found.Count > 0)
        {
            string names = InferenceNotes.Summarize([.. found.Select(index => $"'{schema[index].Name}'")]);
            context.Warn(
                $"{table} gets -0.0 in {names}. DuckDB takes that for 0.0, so zeros that stand together may all get "
                + "one sign. To keep the sign, load a new table with Convert-LakeColumn to string. "
                + "To drop it, add 0.0 to the values.");
        }
    }

    private static bool HasOne(Column values) => values.Values<long>().Contains(Bits)
        && Enumerable.Range(0, values.Length).Any(row => !values.IsNull(row) && values.Values<long>()[row] == Bits);
}
