namespace LakeEtl.Engine.Data.Values;

/// <summary>Rows whose types are not settled yet: a text column for each field that these rows have.</summary>
/// <param name="Fields">For each column of <paramref name="Text"/>, its field's index among all fields.</param>
public sealed record TextColumns(PackedBatch Text, int[] Fields)
{
    /// <summary>
    /// Moves what the builders hold, a builder or null per field, to the spool. Short columns are filled up with nulls.
    /// </summary>
    public static TextColumns Take(IReadOnlyList<ColumnBuilder?> builders, int rowCount, BatchSpool spool)
    {
        var fields = new List<int>();
        var columns = new List<Column>();
        for (int field = 0; field < builders.Count; field++)
        {
            if (builders[field] is { Length: > 0 } builder)
            {
                builder.AppendNulls(rowCount - builder.Length);
                fields.Add(field);
                columns.Add(builder.Build());
            }
        }

        var taken = new TextColumns(spool.Add(new Batch(columns, rowCount)), [.. fields]);
        fields.ForEach(field => builders[field]!.Truncate(0));
        return taken;
    }

    /// <summary>
    /// The rows as <paramref name="schema"/>, whose columns are the fields in <paramref name="wanted"/>.
    /// </summary>
    /// <param name="file">The file that the text is from; null for text that LakeEtl wrote itself.</param>
    public Batch Parse(BatchSpool spool, LakeSchema schema, IReadOnlyList<int> wanted, string? file = null)
    {
        Batch text = spool.Read(Text);
        var columns = new Column[schema.Count];
        var nulls = new Dictionary<LakeType, Column>();
        int[] positions = Positions();
        for (int i = 0; i < columns.Length; i++)
        {
            LakeType type = schema[i].Type;
            int position = (uint)wanted[i] < positions.Length ? positions[wanted[i]] : -1;
            columns[i] = position >= 0 ? Parse(text[position], schema[i], file)
                : nulls.GetValueOrDefault(type) ?? (nulls[type] = Column.Nulls(type, text.RowCount));
        }

        return new Batch(columns, text.RowCount);
    }

    /// <summary>Each field's text, or null where none of these rows has a value in it.</summary>
    public Column?[] Read(BatchSpool spool, IEnumerable<int> fields)
    {
        Batch text = spool.Read(Text);
        return [.. fields.Select(field => Array.IndexOf(Fields, field) is >= 0 and int at ? text[at] : null)];
    }

    /// <summary>By field, its position in <see cref="Text"/> or -1.</summary>
    private int[] Positions()
    {
        int[] positions = new int[Fields.Length == 0 ? 0 : Fields.Max() + 1];
        Array.Fill(positions, -1);
        for (int position = 0; position < Fields.Length; position++)
        {
            positions[Fields[position]] = position;
        }

        return positions;
    }

    // Values were checked one by one as they were read. Only hex takes a whole column to be told from Base64.
    private static Column Parse(Column text, LakeField column, string? file) => file is null
        ? ColumnConversion.ParseSettled(text, column.Type)
        : ColumnConversion.Convert(text, column.Type, (_, value, reason) =>
            DataErrors.DoesNotFit(file, column.Name, value, reason, "Declare another type with -Schema."));
}
