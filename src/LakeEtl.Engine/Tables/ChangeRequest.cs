using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Tables;

/// <summary>
/// One change of a table, as far as it is decided before any row is read. A table applies all of it or none.
/// </summary>
public sealed record ChangeRequest : TableOptions
{
    private readonly LogEntry? _entry;
    private readonly string _restoreId = Guid.NewGuid().ToString();

    public ChangeRequest(TableOptions options) : base(options)
    {
    }

    /// <summary>A table that exists ends the load.</summary>
    public bool NeedsNewTable { get; init; }

    /// <summary>All of them, or those of <see cref="FittedRows.Part"/>.</summary>
    public bool RemovesOldRows { get; init; }

    /// <summary>
    /// The condition as it was written. A table goes by <see cref="FittedRows.Part"/>, which knows the types.
    /// </summary>
    public Expression? Where { get; init; }

    /// <summary>A new row matches the old rows that are equal in these columns. Plain inserts have none.</summary>
    public IReadOnlyList<string> Key { get; init; } = [];

    public bool MatchesByKey => Key.Count > 0;

    /// <summary>They say what a match by key does to the rows of a table that exists, or of its part.</summary>
    public IReadOnlyList<Clause> Clauses { get; init; } = [];

    public bool RemovesUnmatchedRows => ClausesFor(RowCase.MissingFromSource).Any();

    public bool InsertsEachNewKey => ClausesFor(RowCase.NotMatched).Any(clause => clause.IsPlain);

    /// <summary>This is the clause by which old rows take the values of new ones.</summary>
    public Clause? Replacement => Clauses.FirstOrDefault(clause => clause.Action is TakeNewValues);

    public bool SkipsNulls => Replacement?.Action is TakeNewValues { SkipsNulls: true };

    /// <summary>This column orders the versions of a row. The rows come with only the greatest of each key.</summary>
    public string? Latest =>
        Clauses.SelectMany(clause => clause.Conditions).OfType<IsNotOlder>().FirstOrDefault()?.Column;

    /// <summary>Whether the load judges the rows itself, so that they must pass through this machine.</summary>
    public bool NeedsLocalRows => Where is not null || Latest is not null;

    /// <summary>Columns may be added and widened.</summary>
    public bool MayAlter { get; init; }

    /// <summary>The table gets the definition that a new one would, and keeps its grants.</summary>
    public bool Recreates { get; init; }

    /// <summary>None of the table's rows stays.</summary>
    public bool EmptiesTable => RemovesOldRows && Where is null;

    /// <summary>Knows whether the rows come from the table itself, once they are open.</summary>
    public TableWatch? Watch { get; init; }

    public bool IsRewrite => Watch?.IsRewrite == true;

    /// <summary>
    /// The log's files of this table no longer count, since their rows are gone. A rewrite keeps them, unless its rows
    /// are older than the log: <see cref="Entry"/> then has the files that belong to them.
    /// </summary>
    public bool ForgetsFiles => EmptiesTable && (!IsRewrite || Watch!.RestoredFiles is not null);

    /// <summary>The log's load ids stay even where its files are forgotten.</summary>
    public bool KeepsLoadIds { get; init; }

    public bool ForgetsLoads => ForgetsFiles && !KeepsLoadIds;

    /// <summary>What goes into the load log, which is created for it if need be.</summary>
    public LogEntry? Entry
    {
        get => EmptiesTable && Watch?.RestoredFiles is { } restored && restored.Any() ? EntryWith(restored) : _entry;
        init => _entry = value;
    }

    public bool IsLogged => Entry is not null;

    public IEnumerable<Clause> ClausesFor(RowCase rowCase) => Clauses.Where(clause => clause.Case == rowCase);

    public bool IsVersion(string column) => ColumnNames.Comparer.Equals(column, Latest);

    private LogEntry EntryWith(IEnumerable<LoadedFile> restored) => new(
        _entry?.LoadId ?? _restoreId,
        SaveMode.Overwrite,
        [.. (_entry?.Files ?? []).UnionBy(restored, file => (file.Address, file.Version))]);
}

public sealed record LogEntry(string LoadId, SaveMode Mode, IReadOnlyList<LoadedFile> Files);
