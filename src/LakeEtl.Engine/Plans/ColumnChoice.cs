namespace LakeEtl.Engine.Plans;

/// <summary>Some columns, by name or pattern, chosen before anyone knows which there are.</summary>
public sealed class ColumnChoice
{
    private readonly HashSet<string> _names;
    private readonly HashSet<string> _excluded;
    private readonly NamePattern[] _wildcards;

    /// <summary>
    /// A pattern also means the column of that very name, and a dotted path the column that it starts in.
    /// </summary>
    public ColumnChoice(IEnumerable<NamePattern> patterns, IEnumerable<string>? excluded = null)
    {
        NamePattern[] all = [.. patterns];
        _names = new(all.SelectMany(pattern => ColumnPath.RootsOf(pattern.Text)), ColumnNames.Comparer);
        _excluded = new(excluded ?? [], ColumnNames.Comparer);
        _wildcards = Array.FindAll(all, pattern => pattern.Wildcard is not null);
    }

    private IEnumerable<NamePattern> Patterns => _names.Select(name => new NamePattern(name)).Concat(_wildcards);

    public static ColumnChoice Of(params IEnumerable<string> names) => new(names.Select(name => new NamePattern(name)));

    public bool Includes(string column) =>
        !_excluded.Contains(column)
            && (_names.Contains(column) || Array.Exists(_wildcards, pattern => pattern.Matches(column)));

    /// <summary>The columns of both.</summary>
    public ColumnChoice Or(ColumnChoice other) => new(
        Patterns.Concat(other.Patterns),
        _excluded.Concat(other._excluded).Where(name => !Includes(name) && !other.Includes(name)));

    public override string ToString() =>
        string.Join(", ", _names) + (_excluded.Count > 0 ? $" except {string.Join(", ", _excluded)}" : "");
}
