using System.Globalization;
using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Plans;

/// <summary>
/// What a number counts since 1970-01-01 UTC. Each value is the number of decimals that a tick takes in that unit.
/// </summary>
public enum EpochUnit
{
    Seconds = 7,
    Milliseconds = 4,
    Microseconds = 1,

    /// <summary>Ticks since 1601-01-01 UTC, as Windows and Active Directory count.</summary>
    FileTime = 0,
}

/// <summary>Gives columns another type, exactly or with an error.</summary>
public sealed class ConvertFrame(Frame input, IReadOnlyList<NamePattern> columns, LakeType type) : StepFrame(input)
{
    public IReadOnlyList<NamePattern> Columns { get; } = columns;

    public LakeType Type { get; } = type;

    /// <summary>A .NET custom date format, for text to a date or time, or the other way.</summary>
    public string? Format { get; init; }

    /// <summary>
    /// How text spells its numbers and dates. Without it, numbers have a decimal point and no digit groups.
    /// </summary>
    public CultureInfo? Culture { get; init; }

    /// <summary>For numbers to dates or timestamps, or the other way.</summary>
    public EpochUnit? Epoch { get; init; }

    /// <summary>Whose clock a timestamp shows, where it becomes an instant or is made of one.</summary>
    public ZoneClock? Zone { get; init; }

    /// <summary>
    /// Texts of a string column that become null. Empty text is an error otherwise, like any text that is no value of
    /// the type.
    /// </summary>
    public IReadOnlyList<string> NullValues { get; init; } = [];

    /// <summary>
    /// Whether it makes text, and names no spelling for that. The text is then that of the values' file.
    /// </summary>
    internal bool KeepsSpelling =>
        Type.HasLeaf(SpellingGuard.TakesText) && (Format is null || NamesEncoding) && Culture is null && Epoch is null;

    /// <summary>Whether <see cref="Format"/> says how binary values are written, and is no date format.</summary>
    internal bool NamesEncoding => Format?.ToUpperInvariant() is "HEX" or "BASE64";

    protected override string Description => $"convert({string.Join(", ", Columns)} to {Type})";

    /// <summary>The columns and fields to convert.</summary>
    /// <param name="omitted">Further columns that exist, to suggest for an unknown name.</param>
    public IEnumerable<ColumnPath> Choose(LakeSchema schema, IReadOnlyList<string> omitted) =>
        new SelectFrame(Input, Columns, []).Choose(schema, omitted).Select(column => column.Path);

    public override bool CanTakeTurns(ISet<string> untyped) =>
        !untyped.Any(name => SelectFrame.Reads(name, Columns, []));

    // These columns are read, in every row, even if a later step drops them, so that a bad value is always an error.
    protected override ReadRequest InputRequest(ReadRequest request) => request with
    {
        Wants = request.Wants?.Or(new ColumnChoice(Columns)),
        Text = new TextBefore(this, request.Text),
        Condition = null,
    };

    protected override TextUse TextUseOf(LakeField column, TextDemand afterwards) =>
        SelectFrame.Keeps(column.Name, Columns, [])
            ? TextUseOfConverted(column)
            : new PathTextUse(Columns.Select(pattern => pattern.Text), end => TextUseOfConverted(end.Field))
                .Of(column, afterwards.Of(column));

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        var changes = new FieldChanges(input.Schema, Choose(input.Schema, input.OmittedColumns).Select(ChangeOf));
        return TakesTurns
            ? changes.Apply(input)
            : input.Derive(changes.Schema, input.Batches.Numbered().SelectInOrder(changes.Apply, context));
    }

    private FieldChange ChangeOf(ColumnPath path)
    {
        bool keepsClock = Zone is null && Type.Kind == LakeKind.Timestamp;
        LakeField converted = path.Leaf.WithType(Type) with { Clocks = keepsClock ? path.Leaf.Clocks : default };
        return new FieldChange(path, converted, new ColumnConverter(this, path.Leaf.WithName(path.Text)).Convert);
    }

    private TextUse TextUseOfConverted(LakeField column) =>
        Type.HasMap && column.Type.IsNested ? TextUse.Json : TextUse.When(KeepsSpelling);
}
