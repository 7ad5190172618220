using Apache.Arrow;

namespace LakeEtl.Engine.Data.Arrow;

/// <summary>Turns the record batches of one Arrow stream into batches, each value exactly or as an error.</summary>
public sealed class ArrowImport
{
    private long _rowsBefore;

    public ArrowImport(Schema schema) => Schema = ArrowTypes.SchemaOf(schema.FieldsList);

    public LakeSchema Schema { get; }

    /// <summary>
    /// Copies the values, so the record batch can be disposed. Errors count rows from the first batch given.
    /// </summary>
    public Batch Convert(RecordBatch records)
    {
        long rowsBefore = Interlocked.Add(ref _rowsBefore, records.Length) - records.Length;
        var columns = new Data.Column[Schema.Count];
        for (int i = 0; i < columns.Length; i++)
        {
            var builder = new ColumnBuilder(Schema[i].Type, records.Length);
            IArrowArray array = records.Column(i);
            for (int row = 0; row < records.Length; row++)
            {
                if (ArrowValues.TryAppend(array, row, builder) is var (value, reason))
                {
                    throw DataErrors.DoesNotFit(
                        $"Row {rowsBefore + row + 1}",
                        Schema[i].Name,
                        value,
                        reason,
                        "Cast the column to a string in the query.");
                }
            }

            columns[i] = builder.Build();
        }

        return new Batch(columns, records.Length);
    }
}
