namespace LakeEtl.Engine.Plans;

/// <summary>
/// Keeps the chosen columns, in the order chosen. A plain name takes the spelling that was typed. A path makes a column
/// of a struct's field, and an excluded path takes the field out of its struct.
/// </summary>
public sealed class SelectFrame(Frame input, IReadOnlyList<NamePattern> columns, IReadOnlyList<NamePattern> excluded)
    : StepFrame(input)
{
    /// <summary>Names that an <see cref="OptionalColumnsFrame"/> may have given to a column of nulls.</summary>
    public IReadOnlyList<string> Optional { get; init; } = [];

    public override bool IsCheapToPreview => Input.IsCheapToPreview;

    protected override string Description =>
        $"select({string.Join(", ", columns)}{(excluded.Count > 0 ? $" except {string.Join(", ", excluded)}" : "")})";

    private IEnumerable<string> AllNames => columns.Concat(excluded).Select(pattern => pattern.Text);

    /// <summary>Which of a source's columns this choice can keep whole.</summary>
    public static bool Keeps(string name, IReadOnlyList<NamePattern> columns, IReadOnlyList<NamePattern> excluded) =>
        columns.Any(pattern => IsNamed(name, pattern) || pattern.Matches(name))
        && !excluded.Any(pattern => IsNamed(name, pattern));

    /// <summary>Which of a source's columns this choice can keep, or look into.</summary>
    public static bool Reads(string name, IReadOnlyList<NamePattern> columns, IReadOnlyList<NamePattern> excluded) =>
        Keeps(name, columns, excluded)
            || columns.Concat(excluded).Any(pattern => ColumnPath.LeadsInto(pattern.Text, name));

    public override bool CanTakeTurns(ISet<string> untyped) => !untyped.Any(LooksInto);

    /// <summary>For each column of the result, where its values are and its new name.</summary>
    /// <param name="omitted">Further columns that exist, but that <see cref="Reads"/> ruled out.</param>
    public IReadOnlyList<(ColumnPath Path, string Name)> Choose(LakeSchema schema, IReadOnlyList<string> omitted)
    {
        var taken = new HashSet<string>(
            excluded.SelectMany(pattern => Matches(pattern, schema, omitted, mustMatch: pattern.Wildcard is null)),
            ColumnNames.Comparer);
        var chosen = new List<(ColumnPath, string)>();
        foreach (NamePattern pattern in columns)
        {
            foreach (string name in Matches(pattern, schema, omitted, mustMatch: true).Where(taken.Add))
            {
                ColumnPath path = ColumnPath.Find(schema, name) ?? throw ColumnPath.Unknown(name, schema, omitted);
                chosen.Add((path, NameOf(path, name, schema)));
            }
        }

        return chosen.Count > 0 ? chosen : throw NoneLeft();
    }

    /// <summary>The fields that are taken out of their structs.</summary>
    public IEnumerable<ColumnPath> ExcludedFields(LakeSchema schema, IReadOnlyList<string> omitted) => excluded
        .Where(pattern => !omitted.Contains(pattern.Text, ColumnNames.Comparer))
        .Select(pattern => ColumnPath.Find(schema, pattern.Text))
        .OfType<ColumnPath>()
        .Where(path => !path.IsWholeColumn);

    protected override ReadRequest InputRequest(ReadRequest request) => request with
    {
        Wants = new ColumnChoice(
            columns.Concat(
                excluded.Where(pattern => IsDotted(pattern.Text)).Select(pattern => new NamePattern(pattern.Text))),
            excluded.Select(pattern => pattern.Text).Where(name => !LooksInto(name))),
        Text = AllNames.Any(IsDotted) ? new TextBefore(this, request.Text) : request.Text,
        Condition = request.ConditionOn(name => SurelyKeeps(name) ? name : null),
    };

    // Where a field stays in its struct too, the struct's use decides, so that the new column can't change its type.
    protected override TextUse TextUseOf(LakeField column, TextDemand afterwards)
    {
        bool isKept = Keeps(column.Name, columns, excluded);
        return new PathTextUse(AllNames, end => isKept ? end.Otherwise : afterwards.Of(end.Selected))
            .Of(column, afterwards.Of(column));
    }

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        IReadOnlyList<(ColumnPath Path, string Name)> chosen = Choose(input.Schema, input.OmittedColumns);
        var rest = new FieldChanges(
            input.Schema, ExcludedFields(input.Schema, input.OmittedColumns).Select(FieldChange.Removal));
        var kept = new List<(ColumnPath Path, string Name)>();
        foreach ((ColumnPath path, string name) in chosen)
        {
            if (ColumnPath.Find(rest.Schema, path.Text) is { } remaining)
            {
                kept.Add((remaining, name));
            }
        }

        var schema = new LakeSchema(kept.Select(column => column.Path.Field.WithName(column.Name)));
        IEnumerable<Batch> batches = rest.Apply(input).Batches
            .Select(batch => new Batch([.. kept.Select(column => column.Path.ValuesIn(batch))], batch.RowCount));
        return kept.Count > 0 ? new BatchStream(schema, batches, input) : throw NoneLeft();
    }

    private static LakeException NoneLeft() =>
        DataErrors.UnknownColumn.With("No column is left. Choose at least one, or exclude fewer.");

    private static bool IsDotted(string name) => name.Contains('.', StringComparison.Ordinal);

    private static bool IsNamed(string name, NamePattern pattern) => ColumnNames.Comparer.Equals(name, pattern.Text);

    // A column that is really called "price [EUR]" or "ok?" is meant by that name, not by it as a wildcard.
    private static string[] Matches(
        NamePattern pattern, LakeSchema schema, IReadOnlyList<string> omitted, bool mustMatch)
    {
        bool isName = ColumnPath.Find(schema, pattern.Text) is not null || omitted.Any(name => IsNamed(name, pattern));
        string[] matches =
            isName && pattern.Text != "*" ? [pattern.Text] : [.. schema.Names.Concat(omitted).Where(pattern.Matches)];
        return matches.Length > 0 || !mustMatch ? matches : throw ColumnPath.Unknown(pattern.Text, schema, omitted);
    }

    private string NameOf(ColumnPath path, string typed, LakeSchema schema)
    {
        if (!path.IsWholeColumn)
        {
            return string.Concat(typed.Zip(path.Field.Name, (given, own) => given == '.' ? own : given));
        }

        bool isAbsentField = Optional.Contains(typed, ColumnNames.Comparer)
            && schema.Any(column => column.Type.Kind == LakeKind.Struct && ColumnPath.LeadsInto(typed, column.Name));
        return isAbsentField ? typed.Replace('.', '_') : typed;
    }

    private bool LooksInto(string column) => AllNames.Any(path => ColumnPath.LeadsInto(path, column));

    // A pattern that is a column's very name is no wildcard, and only the input knows whether it is.
    private bool SurelyKeeps(string name) =>
        columns.Any(pattern => pattern.Text == "*" || (IsNamed(name, pattern) && pattern.Wildcard is null))
        && !columns.Any(pattern => !IsNamed(name, pattern) && ColumnPath.MayBeSelectedAs(pattern.Text, name))
        && !excluded.Any(pattern => IsNamed(name, pattern) || pattern.Matches(name)
            || ColumnPath.LeadsInto(pattern.Text, name));
}
