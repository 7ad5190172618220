namespace LakeEtl.Commands.Effects;

/// <param name="OnlyAddsTo">
/// Whether the code only counts, appends or stores there, and never looks at the value.
/// </param>
/// <param name="Repeats">Whether it may happen for each row, and not just at the start or the end.</param>
internal sealed record ValueUse(WatchedValue Value, bool OnlyAddsTo, bool Repeats);

/// <param name="StartsAfresh">Whether each row gets a value that doesn't build on the last one.</param>
internal sealed record ValueAssignment(WatchedValue Value, bool StartsAfresh);

/// <summary>
/// What some script blocks and commands may read and change besides their rows. It errs on the side of too much, so
/// code whose effects don't meet can run in any order.
/// </summary>
internal sealed class ScriptEffects
{
    /// <summary>The variable that <c>-match</c> sets.</summary>
    public const string Matches = "Matches";

    public List<ValueUse> Uses { get; } = [];

    /// <summary>The variables and entries that get a value which other code can see.</summary>
    public List<ValueAssignment> Assignments { get; } = [];

    /// <summary>The variables and arguments in which a list, a table or another object may be changed.</summary>
    public HashSet<WatchedValue> Touched { get; } = [];

    /// <summary>The script's own functions that are called.</summary>
    public HashSet<ScriptBlock> Functions { get; } = [];

    /// <summary>Whether it runs code that can't be seen, in a way that could read or set any variable.</summary>
    public bool ReachesEveryVariable { get; set; }

    /// <summary>
    /// Whether it may read what no variable of the script holds: a file, a service or a module's state.
    /// </summary>
    public bool ReadsOutside { get; set; }

    /// <summary>Whether it may change such a thing.</summary>
    public bool ChangesOutside { get; set; }

    public bool ChangesVariables => ReachesEveryVariable || Assignments.Count + Touched.Count > 0;

    public bool ChangesAnything => ChangesVariables || ChangesOutside;

    public bool IsEmpty => Uses.Count == 0 && !ReadsOutside && !ChangesAnything;

    public static ScriptEffects Of(params IEnumerable<ScriptEffects> parts)
    {
        var all = new ScriptEffects();
        foreach (ScriptEffects part in parts)
        {
            all.Uses.AddRange(part.Uses);
            all.Assignments.AddRange(part.Assignments);
            all.Touched.UnionWith(part.Touched);
            all.Functions.UnionWith(part.Functions);
            all.ReachesEveryVariable |= part.ReachesEveryVariable;
            all.ReadsOutside |= part.ReadsOutside;
            all.ChangesOutside |= part.ChangesOutside;
        }

        return all;
    }

    public bool Reads(string variable) => ReachesEveryVariable || Uses.Exists(use => use.Value.Root.IsNamed(variable));

    /// <summary>Whether it gives the value, or a record around it, a new value.</summary>
    public bool Assigns(WatchedValue value) => Assignments.Exists(assignment => value.LiesIn(assignment.Value));

    public bool StartsAfresh(WatchedValue value) =>
        Assignments.Exists(assignment => assignment.StartsAfresh && value.LiesIn(assignment.Value));

    /// <summary>Whether it may change any of the values, under whatever name.</summary>
    public bool MayChange(params IEnumerable<WatchedValue> values) =>
        values.Any(value => ReachesEveryVariable || Assigns(value)) || MayChangeInside(values);

    /// <summary>Whether it may change an object that one of the values holds.</summary>
    public bool MayChangeInside(IEnumerable<WatchedValue> values)
    {
        WatchedValue[] roots = Touched.Count == 0 ? [] : [.. values.Select(value => value.Root).Distinct()];
        if (roots.Any(root =>
            root is WatchedVariable && Touched.Any(touched => touched.IsNamed(root.Name) && MayHoldObject(root))))
        {
            return true;
        }

        HashSet<object> held = PartsOf(roots).ToHashSet(ReferenceEqualityComparer.Instance);
        return held.Count > 0 && PartsOf(Touched).Any(held.Contains);
    }

    /// <summary>Whether it may change a variable or an object that the other code uses.</summary>
    public bool MayAffect(ScriptEffects other) =>
        other.ReachesEveryVariable ? ChangesVariables : MayChange(other.Uses.Select(use => use.Value));

    public bool SharesOutsideWith(ScriptEffects other) =>
        (ChangesOutside && (other.ReadsOutside || other.ChangesOutside)) || (ReadsOutside && other.ChangesOutside);

    /// <summary>Whether the order in which the two run could matter.</summary>
    public bool SharesWith(ScriptEffects other) =>
        SharesOutsideWith(other) || MayAffect(other) || other.MayAffect(this);

    // A variable that is not set yet may get its object while the rows pass.
    private static bool MayHoldObject(WatchedValue root) =>
        root.Read() is var value && (value is null || ObjectContent.CanChange(value));

    private static IEnumerable<object> PartsOf(IEnumerable<WatchedValue> roots) =>
        roots.SelectMany(root => ObjectContent.ChangeablePartsOf(root.Read()));
}
