using LakeEtl.Engine.Data.Spilling;

namespace LakeEtl.Engine.Plans;

/// <summary>Gives each row once for each of some columns, with that column's name and value in their place.</summary>
public sealed class MergeFrame(Frame input, IReadOnlyList<NamePattern> columns, string nameColumn, string valueColumn)
    : StepFrame(input)
{
    private const int BatchRows = 16_384;
    private const long BatchBytes = 8 * 1024 * 1024;

    protected override string Description => $"merge({string.Join(", ", columns)})";

    // The type of the values may depend on any row. The new names are read so that a clash is always an error.
    protected override ReadRequest InputRequest(ReadRequest request) => request with
    {
        Wants = request.Wants?.Or(new ColumnChoice([.. columns, new(nameColumn), new(valueColumn)])),
        Limit = null,
        Text = new TextBefore(this, request.Text),
        Condition = null,
    };

    protected override TextUse TextUseOf(LakeField column, TextDemand afterwards)
    {
        TextUse AsValue(LakeField merged) => afterwards.Of(merged.WithName(valueColumn));
        return SelectFrame.Keeps(column.Name, columns, [])
            ? AsValue(column)
            : new PathTextUse(columns.Select(pattern => pattern.Text), end => AsValue(end.Field))
                .Of(column, afterwards.Of(column));
    }

    protected override BatchStream Apply(BatchStream input, ReadRequest request, RunContext context)
    {
        ColumnPath[] merged = ColumnPath.RequireAll(input, columns);
        var others = new FieldChanges(input.Schema, merged.Select(FieldChange.Removal));
        if (new[] { nameColumn, valueColumn }.FirstOrDefault(name => others.Schema.IndexOf(name) >= 0) is { } taken)
        {
            throw DataErrors.DuplicateColumn.With(
                $"There is already a column '{taken}'. "
                + "Choose another name with Merge-LakeColumn -NameColumn or -ValueColumn.");
        }

        if (merged.All(path => path.Field.Type.Equals(merged[0].Field.Type)))
        {
            LakeField value = MergedField.Of(valueColumn, [.. merged.Select(path => path.Field)]);
            return Merge(input.Batches, value, resource: input);
        }

        var waiting = new WaitingRows(context);
        try
        {
            LakeField value = Settle(FieldsWithValues(input, merged, waiting), request.Text, context);
            input.Dispose();
            return Merge(waiting.Read().Select(part => part.Rows), value, resource: waiting);
        }
        catch
        {
            waiting.Dispose();
            throw;
        }

        BatchStream Merge(IEnumerable<Batch> batches, LakeField value, IDisposable resource)
        {
            var schema = new LakeSchema([.. others.Schema, new LakeField(nameColumn, LakeType.String), value]);
            var names = Column.OfText(merged.Select(path => path.Field.Name));
            IEnumerable<Batch> pieces = batches.SelectMany(batch => Pieces(batch, merged.Length));
            IEnumerable<Batch> rows = pieces.Numbered().SelectInOrder(
                part => RowPerColumn(
                    others.Apply(part), names, [.. merged.Select(path => Fit(path, part, value.Type))]),
                context);
            return new BatchStream(schema, rows, resource) { OmittedColumns = input.OmittedColumns };
        }
    }

    /// <summary>Reads all rows. A column of nulls, such as an empty month, has no say in the type.</summary>
    private static LakeField[] FieldsWithValues(BatchStream input, ColumnPath[] merged, WaitingRows waiting)
    {
        var withValues = new HashSet<ColumnPath>();
        foreach (Batch batch in input.Batches)
        {
            waiting.Add(batch);
            withValues.UnionWith(merged.Where(path => path.ValuesIn(batch).NullCount < batch.RowCount));
        }

        return [.. merged.Where(withValues.Contains).DefaultIfEmpty(merged[0]).Select(path => path.Field)];
    }

    private static IEnumerable<Batch> Pieces(Batch batch, int copies)
    {
        long rowBytes = Math.Max(batch.ByteCount / Math.Max(batch.RowCount, 1), 1);
        int rows = (int)Math.Max(Math.Min(BatchRows, BatchBytes / rowBytes) / copies, 1);
        for (int start = 0; start < batch.RowCount; start += rows)
        {
            yield return batch.View(start, Math.Min(rows, batch.RowCount - start));
        }
    }

    private static Column Fit(ColumnPath path, (Batch Rows, long FirstRow) part, LakeType type)
    {
        const string Fix = "Give the merged columns one type first, with Convert-LakeColumn.";
        Column values = path.ValuesIn(part.Rows);
        return values.NullCount == values.Length
            ? Column.Nulls(type, values.Length)
            : ColumnConversion.Convert(values, type, Misfit);

        Exception Misfit(int row, string value, string reason) =>
            DataErrors.DoesNotFit($"Row {part.FirstRow + row}", path.Text, value, reason, Fix);
    }

    private static Batch RowPerColumn(Batch others, Column names, Column[] values)
    {
        var endToEnd = new ColumnBuilder(values[0].Type, others.RowCount * values.Length);
        Array.ForEach(values, column => endToEnd.AppendRange(column, 0, column.Length));
        int count = endToEnd.Length;
        int[] rowOf = new int[count], nameOf = new int[count], valueOf = new int[count];
        for (int i = 0; i < count; i++)
        {
            (rowOf[i], nameOf[i]) = Math.DivRem(i, values.Length);
            valueOf[i] = (nameOf[i] * others.RowCount) + rowOf[i];
        }

        return others.Take(rowOf).With(names.Take(nameOf)).With(endToEnd.Build().Take(valueOf));
    }

    private LakeField Settle(LakeField[] parts, TextDemand afterwards, RunContext context)
    {
        LakeField value = MergedField.Of(valueColumn, parts);
        string[] kinds = [.. parts.DistinctBy(part => part.Type).Select(part => $"'{part.Name}' is {part.Type}")];
        if (value.Type.Kind == LakeKind.String && kinds.Length > 1 && afterwards.Of(value) != TextUse.Whole)
        {
            context.Warn(
                $"The column '{valueColumn}' is text, because no other type holds all values: "
                + $"{InferenceNotes.Summarize(kinds)}. To choose the type, use Convert-LakeColumn first.");
        }

        return value;
    }
}
