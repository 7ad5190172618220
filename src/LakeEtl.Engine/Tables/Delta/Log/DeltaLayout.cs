namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>These are a table's columns, and how its files store them.</summary>
/// <param name="Schema">All columns, those of partitions too.</param>
public sealed record DeltaLayout(
    LakePath Table, DeltaStruct Schema, ColumnMapping Mapping, IReadOnlyList<DeltaField> PartitionFields)
{
    public static DeltaLayout Of(MetadataAction metadata, LakePath table)
    {
        DeltaStruct schema = SchemaString.Parse(metadata.SchemaString, table);
        DeltaField Find(string name) => schema.Find(name)
            ?? throw DeltaErrors.Damaged($"The schema of '{table}'", $"it lacks the partition column '{name}'");
        return new(
            table, schema, ReaderFeatures.MappingOf(metadata, table), [.. metadata.PartitionColumns.Select(Find)]);
    }

    public bool IsPartition(DeltaField column) => PartitionFields.Any(partition => partition.Name == column.Name);

    /// <summary>Gives the types in which these columns are read. Fails for one that we can't read.</summary>
    public LakeSchema SchemaOf(IEnumerable<DeltaField> columns) => new(columns.Select(column =>
        new LakeField(column.Name, column.FindLakeType() ?? throw DeltaErrors.UnreadableColumn(Table, column))));

    /// <summary>Gives a column's value in all rows of a file, as a column of one row.</summary>
    public Column PartitionValue(AddAction file, DeltaField column)
    {
        string name = column.PhysicalName(Mapping);
        if (!file.PartitionValues.TryGetValue(name, out string? text))
        {
            text = file.PartitionValues.FirstOrDefault(pair => ColumnNames.Comparer.Equals(pair.Key, name)).Value;
        }

        var value = new ColumnBuilder(column.ToLakeType(), 1);
        return PartitionText.TryAppend(text, value) is { } reason
            ? throw DataErrors.DoesNotFit(
                $"The partition of '{file.Path}' in '{Table}'", column.Name, text!, reason, DeltaErrors.LeaveOut)
            : value.Build();
    }
}
