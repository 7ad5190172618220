namespace LakeEtl.Engine.Formats.Avro;

/// <summary>Where one record type's fields go. A field without a reader is skipped.</summary>
internal sealed record AvroLayout((AvroType Type, int Column, AvroReader? Reader)[] Fields, int[] Absent);

/// <summary>How the files that have one schema become the columns that all files share.</summary>
internal sealed class AvroPlan
{
    public AvroPlan(AvroType root, LakeSchema schema, LakeSchema declared)
    {
        Schema = schema;
        LeastBytes = schema.Sum(field => AvroReaders.LeastBytesOf(field.Type));
        IsUnion = IsUnionOfRecords(root);
        Dictionary<FieldKey, int> columns = Enumerable.Range(0, schema.Count).ToDictionary(i => schema[i].Key);
        var readers = new AvroReaders();
        Layouts = [.. RecordsOf(root).Select(LayoutOf)];

        AvroLayout LayoutOf(AvroType record)
        {
            int[] places = [.. record.Keys.Select(key => columns.GetValueOrDefault(key, -1))];
            return new AvroLayout(
                [.. record.Parts.Zip(places, (type, place) => (type, place, ReaderFor(type, place)))],
                [.. Enumerable.Range(0, schema.Count).Except(places)]);
        }

        AvroReader? ReaderFor(AvroType type, int place) =>
            place < 0 ? null : readers.For(type, schema[place].Type, declared.IndexOf(schema[place].Name) >= 0);
    }

    public LakeSchema Schema { get; }

    public int LeastBytes { get; }

    /// <summary>True if each row starts with the index of its layout.</summary>
    public bool IsUnion { get; }

    public AvroLayout[] Layouts { get; }

    /// <summary>
    /// The types that a row can have. A null has no fields, and any other value is the one field of its row.
    /// </summary>
    public static IEnumerable<AvroType> RecordsOf(AvroType root)
    {
        if (IsUnionOfRecords(root))
        {
            return root.Parts;
        }

        return root.Kind == AvroKind.Record
            ? [root]
            : [new(AvroKind.Record) { Keys = { new(ColumnNames.Value, 0) }, Parts = { root } }];
    }

    private static bool IsUnionOfRecords(AvroType root) =>
        root.Kind == AvroKind.Union && root.Branches.Any()
            && root.Branches.All(branch => branch.Kind == AvroKind.Record);
}
