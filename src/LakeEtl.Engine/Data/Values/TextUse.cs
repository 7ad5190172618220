namespace LakeEtl.Engine.Data.Values;

/// <summary>How much of a column will end up as text, given what inference would make of it.</summary>
public abstract record TextDemand
{
    public static TextDemand None { get; } = By(_ => TextUse.None);

    /// <summary>A target's own rule, which may have to look at its table or file.</summary>
    public static TextDemand By(Func<LakeField, TextUse> rule) => new TargetRule(rule);

    public abstract TextUse Of(LakeField column);

    private sealed record TargetRule(Func<LakeField, TextUse> Rule) : TextDemand
    {
        public override TextUse Of(LakeField column) => Rule(column);
    }
}

/// <summary>What of a column ends up as text. A reader of text gives that part as its file has it.</summary>
public sealed class TextUse
{
    private readonly TextDemand? _parts;

    private TextUse(TextDemand? parts) => _parts = parts;

    public static TextUse None { get; } = new(null);

    public static TextUse Whole { get; } = new(null);

    /// <summary>
    /// A nested value is about to become a map. It is wanted as its JSON text, since a struct would give every row all
    /// keys, in one order and one case.
    /// </summary>
    public static TextUse Json { get; } = new(null);

    public static TextUse When(bool isWhole) => isWhole ? Whole : None;

    /// <param name="parts">The rule for each field of a struct, or for a list's element under the list's name.</param>
    public static TextUse InParts(Func<LakeField, TextUse> parts) => new(TextDemand.By(parts));

    /// <summary>What of one field ends up as text, where its struct stays a struct.</summary>
    public TextUse OfPart(LakeField part) => _parts?.Of(part) ?? None;

    /// <summary>The column with string for each part that ends up as text and would lose its spelling.</summary>
    public static LakeField KeepSpelling(LakeField column, TextDemand demand)
    {
        TextUse use = column.HasLostSpelling || column.Type.IsNested ? demand.Of(column) : None;
        if (use == Json || (use == Whole && column.HasLostSpelling))
        {
            return column.WithType(LakeType.String);
        }

        if (use._parts is not { } parts || column.Type.IsMap)
        {
            return column;
        }

        if (column.Type.Kind == LakeKind.List)
        {
            LakeField element = KeepSpelling(column with { Type = column.Type.Element }, parts);
            return element with { Type = LakeType.List(element.Type) };
        }

        var fields = new LakeSchema(column.Type.Fields.Select(part => KeepSpelling(part, parts)));
        return column with { Type = LakeType.Struct(fields) };
    }
}
