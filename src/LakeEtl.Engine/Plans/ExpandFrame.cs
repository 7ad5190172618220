namespace LakeEtl.Engine.Plans;

/// <summary>
/// Opens nested columns by one level each: a struct or map becomes columns, and a list a row per element. JSON text
/// opens as what it holds. The names are taken in turn, so a later one can be a column that an earlier one made.
/// A path takes a field out of its struct, as a column of its own, and opens that.
/// </summary>
public sealed class ExpandFrame(Frame input, IReadOnlyList<NamePattern> columns) : StepFrame(input)
{
    private const int BatchRows = 8192;
    private const long BatchBytes = 8 * 1024 * 1024;

    public IReadOnlyList<NamePattern> Columns { get; } = columns;

    /// <summary>Whether a list holds name and value pairs, and becomes a column for each name.</summary>
    public bool OpensPairs { get; init; }

    /// <summary>Where the rows go that can't be opened. Without it they fail the read.</summary>
    public IRejectTarget? Rejects { get; init; }

    /// <summary>The columns that a name can come from, become or clash with; null for any.</summary>
    private ColumnChoice? Involved =>
        Columns.Any(pattern => pattern.Wildcard is not null) ? null : new ColumnChoice(Columns.SelectMany(RelativesOf));

    protected override string Description => $"expand({string.Join(", ", Columns)})";

    /// <summary>
    /// Each single expansion in turn: the column's position in the schema before it, and the schema after it.
    /// </summary>
    /// <param name="omitted">Further columns that exist, to suggest for an unknown name.</param>
    /// <returns>Null if it opens a map or JSON text, whose columns only the values tell, or a path.</returns>
    public IReadOnlyList<(int Index, LakeSchema Before, LakeSchema After)>? Resolve(
        LakeSchema schema, IReadOnlyList<string> omitted)
    {
        var steps = new List<(int, LakeSchema, LakeSchema)>();
        foreach (NamePattern pattern in Columns)
        {
            if (MayBePath(pattern, schema))
            {
                return null;
            }

            foreach (string name in Choose(pattern, schema, omitted))
            {
                int index = schema.IndexOf(name);
                if (NeedsValues(schema[index]))
                {
                    return null;
                }

                LakeSchema expanded = Opened(schema, index);
                steps.Add((index, schema, expanded));
                schema = expanded;
            }
        }

        return steps;
    }

    // Columns that a name can come from or clash with are read too. Every row gives at least one, so a limit still
    // holds.
    protected override ReadRequest InputRequest(ReadRequest request) => request with
    {
        Wants = Involved is { } involved && Rejects is null ? request.Wants?.Or(involved) : null,
        Text = new TextBefore(this, request.Text),
        Condition = request.ConditionOn(name => Involved?.Includes(name) == false ? name : null),
    };

    protected override TextUse TextUseOf(LakeField column, TextDemand afterwards) =>
        TextUseOf(column, firstPattern: 0, afterwards);

    // Columns that are found in the values come from every row, so then no row may be left out beforehand.
    protected override BatchStream OpenInput(ReadRequest request, RunContext context)
    {
        ReadRequest narrowed = InputRequest(request);
        bool mayNarrow = narrowed is { Condition: null, Limit: null } || IsKnownFromTypes(context);
        return Input.Open(mayNarrow ? narrowed : narrowed with { Condition = null, Limit = null }, context);
    }

    protected override BatchStream Apply(BatchStream input, RunContext context) =>
        Apply(input, ReadRequest.Everything, context);

    protected override BatchStream Apply(BatchStream input, ReadRequest request, RunContext context)
    {
        BatchStream rows = input;
        using WaitingRejects? rejected = Rejects is null ? null : new WaitingRejects();
        try
        {
            for (int turn = 0; turn < Columns.Count; turn++)
            {
                int pattern = turn;
                var demand = TextDemand.By(column => TextUseOf(column, pattern, request.Text));
                (rows, NamePattern columns) = FollowPath(Columns[turn], rows, input.Schema);
                foreach (string name in Choose(columns, rows.Schema, rows.OmittedColumns))
                {
                    int index = rows.Schema.IndexOf(name);
                    if (rows.Schema[index].Type is { IsMap: true } or { IsNested: false })
                    {
                        rows = LateColumn.Settle(rows, index, demand, rejected, context);
                    }

                    if (IsListOfPairs(rows.Schema[index]))
                    {
                        rows = LateColumn.Settle(rows, index, demand, rejected, context);
                    }

                    rows = rows.Schema[index].Type is { IsNested: true, IsMap: false }
                        ? Open(rows, index, context)
                        : rows;
                }
            }

            rejected?.WriteTo(Rejects!, context);
            return rows;
        }
        catch when (rows != input)
        {
            rows.Dispose();
            throw;
        }
    }

    private static bool MayBePath(NamePattern pattern, LakeSchema schema) =>
        pattern.Text.Contains('.', StringComparison.Ordinal)
        && !schema.Names.Any(name => pattern.Matches(name) || ColumnNames.Comparer.Equals(pattern.Text, name));

    /// <summary>Returns the rows with a path's field as a column, and the name of that column.</summary>
    /// <param name="original">The schema before the first name was opened.</param>
    private static (BatchStream, NamePattern) FollowPath(NamePattern pattern, BatchStream rows, LakeSchema original)
    {
        if (!MayBePath(pattern, rows.Schema))
        {
            return (rows, pattern);
        }

        if (ColumnPath.Find(rows.Schema, pattern.Text) is { } path)
        {
            return (TakeOut(rows, path), new NamePattern(path.Field.Name));
        }

        // An earlier name may have made a column of the field already.
        string? made = rows.Schema.Names.FirstOrDefault(
            name => ColumnPath.MayBeSelectedAs(pattern.Text, name) && original.IndexOf(name) < 0);
        return (rows, made is null ? pattern : new NamePattern(made));
    }

    /// <summary>Moves a field out of its struct, into a column after that.</summary>
    private static BatchStream TakeOut(BatchStream rows, ColumnPath path)
    {
        var rest = new FieldChanges(rows.Schema, [FieldChange.Removal(path)]);
        int position = path.ColumnIndex + 1 - (rows.Schema.Count - rest.Schema.Count);
        IEnumerable<Batch> batches = rows.Batches.Numbered().Select(
            part => new Batch(Inserted(rest.Apply(part).Columns, path.ValuesIn(part.Rows)), part.Rows.RowCount));
        return rows.Derive(new LakeSchema(Inserted(rest.Schema, path.Field)), batches);

        T[] Inserted<T>(IReadOnlyList<T> items, T item) => [.. items.Take(position), item, .. items.Skip(position)];
    }

    private static BatchStream Open(BatchStream rows, int index, RunContext context)
    {
        IEnumerable<Batch> batches = rows.Schema[index].Type.Kind == LakeKind.List
            ? rows.Batches.SelectMany(batch => RowPerElement(batch, index, context))
            : rows.Batches.Select(ColumnPerField);
        return rows.Derive(Opened(rows.Schema, index), batches);

        Batch ColumnPerField(Batch batch) => new(
            [.. batch.Columns.Take(index), .. batch[index].Children, .. batch.Columns.Skip(index + 1)],
            batch.RowCount);
    }

    private static LakeSchema Opened(LakeSchema schema, int index) =>
        new([.. schema.Take(index), .. PartsOf(schema[index]), .. schema.Skip(index + 1)]);

    private static bool IsPartOf(string name, string parent) =>
        name.StartsWith($"{parent}_", StringComparison.OrdinalIgnoreCase);

    private string[] Choose(NamePattern pattern, LakeSchema schema, IReadOnlyList<string> omitted)
    {
        if (schema.IndexOf(pattern.Text) is >= 0 and int index)
        {
            LakeField column = schema[index];
            return column.Type.Width == 0 ? [column.Name] : throw DataErrors.ValueDoesNotFit.With(
                $"Column '{column.Name}' is {column.Type}, and only nested values or JSON text can be expanded.");
        }

        return schema.Names.Any(pattern.Matches)
            ? [.. schema.Where(field => pattern.Matches(field.Name) && SuitsWildcard(field))
                .Select(field => field.Name)]
            : throw ColumnPath.Unknown(pattern.Text, schema, omitted);
    }

    private bool SuitsWildcard(LakeField column) =>
        IsListOfPairs(column) ? NamedValues.ArePairs(column.Type) : column.Type.IsNested;

    private bool IsListOfPairs(LakeField column) => OpensPairs && column.Type is { Kind: LakeKind.List, IsMap: false };

    private bool NeedsValues(LakeField column) =>
        column.Type is { IsMap: true } or { IsNested: false } || IsListOfPairs(column);

    private static IEnumerable<LakeField> PartsOf(LakeField field) => field.Type.Kind == LakeKind.List
        ? [field with { Type = field.Type.Element }]
        : field.Type.Fields.Select(part => AsColumn(part, field));

    private static LakeField AsColumn(
        LakeField part, LakeField parent) => part.WithName($"{parent.Name}_{part.Name}") with
        {
            IsSometimesAbsent = part.IsSometimesAbsent || parent.IsSometimesAbsent,
        };

    private static bool Names(NamePattern pattern, string name) =>
        pattern.Matches(name) || ColumnNames.Comparer.Equals(pattern.Text, name)
            || ColumnPath.MayBeSelectedAs(pattern.Text, name);

    private static IEnumerable<NamePattern> RelativesOf(NamePattern pattern) =>
        Enumerable.Range(0, pattern.Text.Length)
            .Where(end => pattern.Text[end] == '_')
            .Select(end => new NamePattern(pattern.Text[..end]))
            .Append(pattern)
            .Concat(ColumnPath.RootsOf(pattern.Text)
                .Select(root => new NamePattern($"{root}_*", name => IsPartOf(name, root))));

    private bool IsKnownFromTypes(RunContext context)
    {
        if (!Input.IsCheapToPreview)
        {
            return false;
        }

        using BatchStream preview = Input.Open(new ReadRequest(Involved) { IsPreview = true }, context);
        return preview.HasNoColumns || Resolve(preview.Schema, preview.OmittedColumns) is not null;
    }

    private TextUse TextUseOf(LakeField column, int firstPattern, TextDemand afterwards)
    {
        for (int i = firstPattern; i < Columns.Count && column.Type.IsNested; i++)
        {
            int turn = i;
            if (ColumnPath.LeadsInto(Columns[i].Text, column.Name))
            {
                return new PathTextUse([Columns[i].Text], end => TextUseOf(end.Selected, turn, afterwards))
                    .Of(column, TextUseOf(column, turn + 1, afterwards));
            }

            if (Names(Columns[i], column.Name))
            {
                // The columns that pairs become are not known yet, and share one type.
                if (IsListOfPairs(column))
                {
                    return TextUse.None;
                }

                bool isList = column.Type.Kind == LakeKind.List;
                return TextUse.InParts(part =>
                    TextUseOf(isList ? part.WithName(column.Name) : AsColumn(part, column), turn + 1, afterwards));
            }
        }

        return afterwards.Of(column);
    }

    // One row can have a million elements, each with a copy of its other columns, so the result comes in pieces.
    internal static IEnumerable<Batch> RowPerElement(Batch batch, int index, RunContext context)
    {
        Column list = batch[index];
        List<int> rows = [], elements = [];
        long bytes = 0;
        for (int row = 0; row < batch.RowCount; row++)
        {
            (int start, int end) = (list.Offsets[row], list.Offsets[row + 1]);
            long rowBytes = end - start < 2
                ? 0
                : batch.Columns.Where((_, column) => column != index).Sum(column => BytesOf(column, row, row + 1));
            for (int element = start; element < Math.Max(end, start + 1); element++)
            {
                rows.Add(row);
                elements.Add(element < end ? element : -1);
                bytes += rowBytes;
                if (rows.Count == BatchRows || bytes >= BatchBytes)
                {
                    yield return TakePiece();
                }
            }
        }

        if (rows.Count > 0)
        {
            yield return TakePiece();
        }

        Batch TakePiece()
        {
            context.Cancellation.ThrowIfCancellationRequested();
            int[] sourceRows = [.. rows];
            Column values = list.Children[0].Take([.. elements]);
            (rows, elements, bytes) = ([], [], 0);
            return new Batch(
                [.. batch.Columns.Select((column, i) => i == index ? values : column.Take(sourceRows))],
                sourceRows.Length);
        }
    }

    private static long BytesOf(Column column, int start, int end) => column.Type.Kind switch
    {
        LakeKind.String or LakeKind.Binary =>
            column.Offsets[end] - column.Offsets[start] + ((long)(end - start) * sizeof(int)),
        LakeKind.List => BytesOf(column.Children[0], column.Offsets[start], column.Offsets[end]),
        LakeKind.Struct => column.Children.Sum(child => BytesOf(child, start, end)),
        _ => (long)(end - start) * column.Type.Width,
    };
}
