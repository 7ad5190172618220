using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Plans;

/// <summary>
/// What a consumer needs, so that a source can do less, and guess less. A source may ignore all of it.
/// </summary>
/// <param name="Wants">The columns that are needed; null for all. A source may give more.</param>
/// <param name="Limit">No more rows than this will be read. A source may give more.</param>
public sealed record ReadRequest(ColumnChoice? Wants = null, long? Limit = null)
{
    public static ReadRequest Everything { get; } = new();

    /// <summary>
    /// A row that certainly fails this may be left out. A step passes it on only in terms of its input, and only if
    /// rows that are left out can change neither its types nor its errors.
    /// </summary>
    public Expression? Condition { get; init; }

    /// <summary>A look at the rows before the real read, which gives the messages and the receipt.</summary>
    public bool IsPreview { get; init; }

    /// <summary>
    /// What ends up as text. A reader of text gives that as written, in place of a type that it inferred. A step that
    /// looks at a column's values must take that column out, as <see cref="Plus(ColumnChoice)"/> does.
    /// </summary>
    public TextDemand Text { get; init; } = TextDemand.None;

    public bool Includes(string column) => Wants is null || Wants.Includes(column);

    /// <summary>This request, and also the columns whose values a step itself reads, in their own types.</summary>
    public ReadRequest Plus(IEnumerable<string> columns) => Plus(ColumnChoice.Of(columns));

    /// <inheritdoc cref="Plus(IEnumerable{string})"/>
    public ReadRequest Plus(ColumnChoice read) =>
        this with { Wants = Wants?.Or(read), Text = new TextExcept(read, Text) };

    /// <summary>The condition for a step's input.</summary>
    /// <param name="sourceOf">The input's column that has a column's very values, or null.</param>
    public Expression? ConditionOn(Func<string, string?> sourceOf) =>
        Condition?.ReplaceColumns(column => sourceOf(column.Name) is { } name ? new ColumnValue(name) : null);

    private sealed record TextExcept(ColumnChoice Columns, TextDemand Others) : TextDemand
    {
        public override TextUse Of(LakeField column) =>
            Columns.Includes(column.Name) ? TextUse.None : Others.Of(column);
    }
}
