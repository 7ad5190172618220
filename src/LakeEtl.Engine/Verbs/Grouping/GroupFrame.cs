using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

/// <summary>
/// What is worked out of a column for each group. In lower case, the name ends that of the result's column.
/// </summary>
public enum SummaryKind
{
    Sum,
    Average,
    Minimum,
    Maximum,
    Distinct,
    List,
}

public sealed record Summary(SummaryKind Kind, IReadOnlyList<NamePattern> Columns);

/// <summary>
/// Gives a row for each key, in the order of the keys' first rows. Without keys, all rows are one group.
/// </summary>
public sealed class GroupFrame(Frame input, IReadOnlyList<NamePattern> keys, IReadOnlyList<Summary> summaries)
    : KeyedStep(input)
{
    public bool IgnoresCase { get; init; } = true;

    /// <summary>The column whose values each become a column of the result.</summary>
    public string? Pivot { get; init; }

    public override bool Collects => true;

    public override bool NeedsInput => keys.Count > 0 || Pivot is not null;

    protected override string Description =>
        $"group({string.Join(", ", keys)}{(Pivot is null ? "" : $", pivot {Pivot}")})";

    private IEnumerable<NamePattern> Summarized => summaries.SelectMany(summary => summary.Columns);

    private IEnumerable<NamePattern> Pivoted => Pivot is null ? [] : [new NamePattern(Pivot)];

    protected override ReadRequest InputRequest(
        ReadRequest request) => new(new ColumnChoice([.. keys, .. Summarized, .. Pivoted]))
        {
            Condition = Pivot is null ? KeyConditions.OnWholeGroups(request.Condition, keys, IgnoresCase) : null,
        };

    protected override SpelledKeys KeysFor(TextDemand afterwards)
    {
        var summarized = new ColumnChoice(Summarized);
        return new SpelledKeys(new ColumnChoice([.. keys, .. Summarized, .. Pivoted]), TextDemand.By(UseOf));

        // The pivoted values become names.
        TextUse UseOf(LakeField column) => column.Name switch
        {
            var name when summarized.Includes(name) => TextUse.None,
            var name when Pivoted.Any(pivot => pivot.Matches(name)) => TextUse.Whole,
            var name => TextUse.When(keys.Any(key => key.Matches(name)) && afterwards.Of(column) == TextUse.Whole),
        };
    }

    protected override BatchStream Apply(BatchStream input, SpelledKeys spelled, long? limit, RunContext context)
    {
        BatchStream rows = input.HasNoColumns ? WithNamedColumns() : input;
        ColumnPath[] keyPaths = [.. ColumnPath.RequireAll(rows, keys), .. ColumnPath.RequireAll(rows, Pivoted)];
        Array.ForEach(keyPaths, key => VerbErrors.RequireEquality(key.Field));
        var inputs = new List<ColumnPath>(keyPaths);
        var grouping = new Grouping(
            [.. keyPaths.Select(key => key.Field)], PlanAggregates(rows, inputs, context), spelled, IgnoresCase);
        RequireFreeNames(grouping);

        var budget = WorkBudget.For(context);
        IEnumerable<Batch> values = rows.Batches.Select(batch =>
            new Batch([.. inputs.Select(path => path.ValuesIn(batch))], batch.RowCount));
        var groups = SettledGroups.Of(grouping, values, budget);
        try
        {
            BatchStream result = Pivot is null
                ? new BatchStream(new LakeSchema(groups.Fields), groups.Read(), groups)
                : new PivotTable(grouping, groups).Open(budget);
            input.Dispose();
            return result;
        }
        catch
        {
            groups.Dispose();
            throw;
        }
    }

    private void RequireFreeNames(Grouping grouping)
    {
        IEnumerable<string> results = Pivot is null ? grouping.Aggregates.Select(plan => plan.Field.Name) : [];
        if (grouping.Keys.FirstOrDefault(key => results.Contains(key.Name, ColumnNames.Comparer)) is { } taken)
        {
            throw VerbErrors.KeyNamedAsResult(taken);
        }
    }

    /// <summary>An empty pipeline still has its one group. Its columns are text, as any that has only nulls.</summary>
    private BatchStream WithNamedColumns()
    {
        IEnumerable<string> names = Summarized.Select(pattern => pattern.Text).Distinct(ColumnNames.Comparer);
        return new BatchStream(new LakeSchema(names.Select(name => new LakeField(name, LakeType.String))), []);
    }

    /// <param name="inputs">Gets the columns that the aggregates read.</param>
    private List<AggregatePlan> PlanAggregates(BatchStream rows, List<ColumnPath> inputs, RunContext context)
    {
        var plans = new List<AggregatePlan>();
        foreach (Summary summary in summaries)
        {
            foreach (ColumnPath path in ColumnPath.RequireAll(rows, summary.Columns))
            {
                if (!inputs.Exists(path.IsSameAs))
                {
                    inputs.Add(path);
                }

                plans.Add(
                    AggregatePlan.Of(summary.Kind, path.Field, inputs.FindIndex(path.IsSameAs), IgnoresCase, context));
            }
        }

        if (Pivot is not null && plans.Count > 1)
        {
            throw VerbErrors.PivotOfSeveral(plans.Select(plan => plan.Field.Name));
        }

        return Pivot is null || plans.Count == 0 ? [AggregatePlan.Count, .. plans] : plans;
    }
}
