namespace LakeEtl.Engine.Plans;

/// <summary>Keeps the chosen columns, in the order chosen. A plain name takes the spelling that was typed.</summary>
public sealed class SelectFrame(Frame input, IReadOnlyList<NamePattern> columns, IReadOnlyList<NamePattern> excluded) : StepFrame(input)
{
    public override bool IsCheapToPreview => Input.IsCheapToPreview;

    protected override string Description =>
        $"select({string.Join(", ", columns)}{(excluded.Count > 0 ? $" except {string.Join(", ", excluded)}" : "")})";

    /// <summary>Which of a source's columns this choice can keep.</summary>
    public static bool Keeps(string name, IReadOnlyList<NamePattern> columns, IReadOnlyList<NamePattern> excluded) =>
        columns.Any(pattern => IsNamed(name, pattern) || pattern.Matches(name)) && !excluded.Any(pattern => IsNamed(name, pattern));

    public override bool CanTakeTurns(ISet<string> untyped) => true;

    /// <summary>For each column of the result, its position among <paramref name="names"/> and its new name.</summary>
    /// <param name="omitted">Further columns that exist, but that <see cref="Keeps"/> ruled out.</param>
    public IReadOnlyList<(int Index, string Name)> Choose(IReadOnlyList<string> names, IReadOnlyList<string> omitted)
    {
        string[] known = [.. names, .. omitted];
        var dropped = new HashSet<int>(excluded.SelectMany(pattern => Matches(pattern, known, mustMatch: pattern.Wildcard is null)));
        var chosen = new List<(int, string)>();
        foreach (NamePattern pattern in columns)
        {
            foreach (int index in Matches(pattern, known, mustMatch: true).Where(dropped.Add))
            {
                chosen.Add((index, IsNamed(known[index], pattern) ? pattern.Text : known[index]));
            }
        }

        return chosen.Count > 0 ? chosen : throw DataErrors.UnknownColumn.With("No column is left. Choose at least one, or exclude fewer.");
    }

    protected override ReadRequest InputRequest(ReadRequest request) => request with
    {
        Wants = new ColumnChoice(columns, excluded.Select(pattern => pattern.Text)),
        Condition = request.ConditionOn(name => SurelyKeeps(name) ? name : null),
    };

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        IReadOnlyList<(int Index, string Name)> chosen = Choose([.. input.Schema.Names], input.OmittedColumns);
        int[] indexes = [.. chosen.Select(column => column.Index)];
        var schema = new LakeSchema(chosen.Select(column => input.Schema[column.Index].WithName(column.Name)));
        return new BatchStream(schema, input.Batches.Select(batch => batch.SelectColumns(indexes)), input);
    }

    // A pattern that is a column's very name is no wildcard, and only the input knows whether it is.
    private bool SurelyKeeps(string name) =>
        columns.Any(pattern => pattern.Text == "*" || (IsNamed(name, pattern) && pattern.Wildcard is null))
        && !excluded.Any(pattern => IsNamed(name, pattern) || pattern.Matches(name));

    private static bool IsNamed(string name, NamePattern pattern) => ColumnNames.Comparer.Equals(name, pattern.Text);

    // A column that is really called "price [EUR]" or "ok?" is meant by that name, not by it as a wildcard.
    private static int[] Matches(NamePattern pattern, string[] known, bool mustMatch)
    {
        int named = Array.FindIndex(known, name => IsNamed(name, pattern));
        int[] matches = named >= 0 && pattern.Text != "*" ? [named] : [.. Enumerable.Range(0, known.Length).Where(index => pattern.Matches(known[index]))];
        return matches.Length > 0 || !mustMatch ? matches : throw ColumnNames.Unknown(pattern.Text, known);
    }
}
