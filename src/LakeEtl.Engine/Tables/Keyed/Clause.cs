using LakeEtl.Engine.Data.Spilling;

namespace LakeEtl.Engine.Tables;

/// <summary>Deletes come first and inserts last, so that a new row may take over a value in a unique column.</summary>
public enum RowCase
{
    MissingFromSource,
    Matched,
    NotMatched,
}

/// <summary>
/// One rule of a keyed change: the rows of its case that pass its conditions get its action. In a list of clauses,
/// no two may take the same old row, which <see cref="ClauseRunner"/> checks. None may change which rows another takes.
/// </summary>
public sealed record Clause(RowCase Case, RowAction Action, params IReadOnlyList<ClauseCondition> Conditions)
{
    /// <summary>A new row is not matched unless an old row has its key and passes these.</summary>
    public IReadOnlyList<ClauseCondition> MatchConditions { get; init; } = [];

    /// <summary>True if the keys alone tell what the clause does.</summary>
    public bool IsPlain => Conditions.Count + MatchConditions.Count == 0 && Action is not UpdateRow;
}

/// <summary>Each condition says what it means to both executors, so they need not know it.</summary>
public abstract record ClauseCondition
{
    /// <param name="owner">What the statement calls the table.</param>
    public abstract string ToSql(ClauseSql sql, string owner);

    /// <summary>Both rows come from a <c>RowEncoder</c>. A row without a partner is given as both.</summary>
    public abstract bool Holds(LakeSchema schema, ReadOnlySpan<byte> oldRow, ReadOnlySpan<byte> newRow);
}

public abstract record RowAction;

public sealed record InsertRow : RowAction;

public sealed record DeleteRow : RowAction;

/// <summary>An update is neither made nor counted for a row in which it changes no value.</summary>
public abstract record UpdateRow : RowAction
{
    public virtual bool Sets(string column) => true;

    public abstract string ValueSql(ClauseSql sql, string owner, string column);

    public abstract string ChangesSql(ClauseSql sql, string owner, string column);

    public abstract ReadOnlySpan<byte> Value(ReadOnlySpan<byte> oldValue, ReadOnlySpan<byte> newValue);
}

/// <param name="SkipsNulls">A null leaves the old row its value.</param>
public sealed record TakeNewValues(bool SkipsNulls) : UpdateRow
{
    public override string ValueSql(ClauseSql sql, string owner, string column) =>
        SkipsNulls ? sql.NewOrOld(owner, column) : sql.NewValue(column);

    public override string ChangesSql(ClauseSql sql, string owner, string column) =>
        sql.Differs(owner, column, SkipsNulls);

    public override ReadOnlySpan<byte> Value(ReadOnlySpan<byte> oldValue, ReadOnlySpan<byte> newValue) =>
        SkipsNulls && RowDecoder.IsNull(newValue) ? oldValue : newValue;
}

/// <summary>The new row's value in the column is at least the old row's, by <see cref="VersionOrder"/>.</summary>
public sealed record IsNotOlder(string Column) : ClauseCondition
{
    public override string ToSql(ClauseSql sql, string owner) => sql.IsNotOlder(owner, Column);

    public override bool Holds(LakeSchema schema, ReadOnlySpan<byte> oldRow, ReadOnlySpan<byte> newRow)
    {
        int index = schema.IndexOf(Column);
        ReadOnlySpan<byte> oldVersion = RowDecoder.ValueAt(schema, index, oldRow);
        return VersionOrder.Compare(schema[index], oldVersion, RowDecoder.ValueAt(schema, index, newRow)) <= 0;
    }
}
