using System.Runtime.InteropServices;
using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>
/// Cuts timestamps to the six decimals that Delta keeps, at any depth. Those that tell rows apart are left for
/// <see cref="ValueRules"/> to refuse: in the key, in the -Latest column, and in a map's keys.
/// </summary>
/// <param name="existing">The columns that the table keeps, if any.</param>
internal sealed class SeventhDecimals(ChangeRequest request, DeltaStruct? existing, RunContext context)
{
    private const long Step = TimeSpan.TicksPerMicrosecond;

    /// <summary>Warns after the last batch, and so before the commit.</summary>
    /// <param name="batches">In the table's types.</param>
    public IEnumerable<Batch> CutOff(IEnumerable<Batch> batches, LakeSchema schema)
    {
        int[] timed = [.. Enumerable.Range(0, schema.Count).Where(index => MayCut(schema[index]))];
        var changed = new SortedSet<int>();
        foreach (Batch batch in batches)
        {
            Column[] columns = [.. batch.Columns];
            foreach (int index in timed)
            {
                columns[index] = Cut(batch[index], existing?.Find(schema[index].Name)?.Type);
                if (columns[index] != batch[index])
                {
                    changed.Add(index);
                }
            }

            yield return new Batch(columns, batch.RowCount);
        }

        if (changed.Count > 0 && !request.TruncatesTime)
        {
            string names = InferenceNotes.Summarize([.. changed.Select(index => $"'{schema[index].Name}'")]);
            context.Warn(
                $"Delta keeps six decimals of a second, so {request.Table} gets {names} without the seventh. "
                + "Add -TruncateTime to accept that, or keep it in a new table with Convert-LakeColumn to string.");
        }
    }

    private static bool IsTimestamp(LakeType type) => type.Kind is LakeKind.Timestamp or LakeKind.TimestampTz;

    /// <summary>Gives the very same column if nothing is cut.</summary>
    private static Column Cut(Column values, DeltaType? declared) => (values.Type.Kind, declared) switch
    {
        _ when IsTimestamp(values.Type) => CutTicks(values),
        (LakeKind.List, DeltaMap map) => WithParts(values, [CutEntries(values.Children[0], map)]),
        (LakeKind.List, _) => WithParts(values, [Cut(values.Children[0], (declared as DeltaArray)?.Element)]),
        (LakeKind.Struct, _) => CutFields(values, declared as DeltaStruct),
        _ => values,
    };

    private static Column CutEntries(Column entries, DeltaMap map) =>
        WithParts(entries, [entries.Children[0], Cut(entries.Children[1], map.Value)]);

    private static Column CutFields(Column values, DeltaStruct? declared)
    {
        Column CutField(Column part, LakeField field) => Cut(part, declared?.Find(field.Name)?.Type);
        return WithParts(values, [.. values.Children.Zip(values.Type.Fields, CutField)]);
    }

    private static Column WithParts(Column values, Column[] parts) => parts.SequenceEqual(values.Children)
        ? values
        : new Column(values.Type, values.Length, values.NullCount, values.Validity, values.OffsetBytes, default, parts);

    private static Column CutTicks(Column values)
    {
        ReadOnlySpan<long> ticks = values.Values<long>();
        byte[]? data = null;
        for (int row = 0; row < ticks.Length; row++)
        {
            // Before 1970 ticks are negative, and the digit that is shown is that of the time since the year 1.
            long seventh = (ticks[row] + ClrValues.EpochTicks) % Step;
            if (seventh != 0)
            {
                data ??= values.Data.ToArray();
                MemoryMarshal.Cast<byte, long>(data.AsSpan())[row] -= seventh;
            }
        }

        return data is null
            ? values
            : new Column(values.Type, values.Length, values.NullCount, values.Validity, default, data);
    }

    private bool MayCut(LakeField column) =>
        column.Type.HasLeaf(IsTimestamp)
        && !request.Key.Contains(column.Name, ColumnNames.Comparer)
        && !request.IsVersion(column.Name);
}
