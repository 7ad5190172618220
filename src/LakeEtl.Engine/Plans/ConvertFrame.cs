using System.Globalization;
using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Plans;

/// <summary>What a number counts since 1970-01-01 UTC. Each value is the number of decimals that a tick takes in that unit.</summary>
public enum EpochUnit
{
    Seconds = 7,
    Milliseconds = 4,
    Microseconds = 1,
}

/// <summary>Gives columns another type, exactly or with an error.</summary>
public sealed class ConvertFrame(Frame input, IReadOnlyList<NamePattern> columns, LakeType type) : StepFrame(input)
{
    public IReadOnlyList<NamePattern> Columns { get; } = columns;

    public LakeType Type { get; } = type;

    /// <summary>A .NET custom date format, for text to a date or time, or the other way.</summary>
    public string? Format { get; init; }

    /// <summary>How text spells its numbers and dates. Without it, numbers have a decimal point and no digit groups.</summary>
    public CultureInfo? Culture { get; init; }

    /// <summary>For numbers to dates or timestamps, or the other way.</summary>
    public EpochUnit? Epoch { get; init; }

    /// <summary>Texts of a string column that become null. Empty text is an error otherwise, like any text that is no value of the type.</summary>
    public IReadOnlyList<string> NullValues { get; init; } = [];

    /// <summary>Whether it makes text, and names no spelling for that. The text is then that of the values' file.</summary>
    internal bool KeepsSpelling =>
        Type.HasLeaf(SpellingGuard.TakesText) && (Format is null || NamesEncoding) && Culture is null && Epoch is null;

    /// <summary>Whether <see cref="Format"/> says how binary values are written, and is no date format.</summary>
    internal bool NamesEncoding => Format?.ToUpperInvariant() is "HEX" or "BASE64";

    protected override string Description => $"convert({string.Join(", ", Columns)} to {Type})";

    /// <summary>The positions of the columns to convert.</summary>
    /// <param name="omitted">Further columns that exist, to suggest for an unknown name.</param>
    public IEnumerable<int> Choose(IReadOnlyList<string> names, IReadOnlyList<string> omitted) =>
        new SelectFrame(Input, Columns, []).Choose(names, omitted).Select(column => column.Index);

    public override bool CanTakeTurns(ISet<string> untyped) => !untyped.Any(Converts);

    // These columns are read, in every row, even if a later step drops them, so that a bad value is always an error.
    protected override ReadRequest InputRequest(ReadRequest request) => request with
    {
        Wants = request.Wants?.Or(new ColumnChoice(Columns)),
        Text = new TextBefore(this, request.Text),
        Condition = null,
    };

    protected override TextUse TextUseOf(LakeField column, TextDemand afterwards)
    {
        if (!Converts(column.Name))
        {
            return afterwards.Of(column);
        }

        return Type.HasMap && column.Type.IsNested ? TextUse.Json : TextUse.When(KeepsSpelling);
    }

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        LakeField[] fields = [.. input.Schema];
        var converters = new ColumnConverter?[fields.Length];
        foreach (int index in Choose([.. input.Schema.Names], input.OmittedColumns))
        {
            converters[index] = new ColumnConverter(this, fields[index]);
            fields[index] = fields[index].WithType(Type);
        }

        IEnumerable<(Batch, long)> parts = input.Batches.Numbered();
        return input.Derive(new LakeSchema(fields), TakesTurns ? parts.Select(Convert) : parts.SelectInOrder(Convert, context));

        Batch Convert((Batch Rows, long FirstRow) part) =>
            new([.. part.Rows.Columns.Select((column, index) => converters[index]?.Convert(column, part.FirstRow) ?? column)], part.Rows.RowCount);
    }

    private bool Converts(string name) => SelectFrame.Keeps(name, Columns, []);
}
