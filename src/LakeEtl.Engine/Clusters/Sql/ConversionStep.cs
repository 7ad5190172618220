using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Clusters.Sql;

/// <summary>Convert-LakeColumn as Spark SQL.</summary>
internal sealed class ConversionStep(ConvertFrame convert, SparkQuery input)
{
    private readonly LakeSchema _chosen =
        new(convert.Choose(input.Schema, input.Omitted).Select(path => path.Field));

    /// <summary>Why Spark can't do it, in words that complete "because ...". Null if it can.</summary>
    public string? FindObstacle()
    {
        if (convert is { Zone: not null } or { Epoch: EpochUnit.FileTime })
        {
            return convert.Zone is null
                ? "Spark keeps no seventh decimal of a FileTime"
                : "Spark has other rules for time zones";
        }

        if (convert.Type.IsNumber && _chosen.FirstOrDefault(field => field.HasAmbiguousPoint) is { } ambiguous)
        {
            return $"a point in the column '{ambiguous.Name}' may group thousands";
        }

        if (_chosen.FirstOrDefault(field => Convert("value", field.Type) is null) is not { } hard)
        {
            return null;
        }

        string how = convert switch
        {
            { Culture: not null } => " with -Culture",
            { Format: not null } => " with this -Format",
            _ => "",
        };
        return $"Spark would not convert the column '{hard.Name}' from {hard.Type} to {convert.Type}{how} as LakeEtl does";
    }

    public SparkQuery Compile()
    {
        foreach (LakeField field in _chosen.Where(_ => convert.KeepsSpelling))
        {
            SpellingGuard.RequireSpelling(field, convert.Type);
        }

        return input
            .Change(CleanColumn)
            .Change(ConvertColumn)
            .Annotate(field => IsChosen(field) ? field.WithType(convert.Type) : field);
    }

    private bool IsChosen(LakeField field) => _chosen.IndexOf(field.Name) >= 0;

    private (string Expression, LakeType Type) CleanColumn(LakeField field, string value)
    {
        if (!IsChosen(field) || field.Type.Kind != LakeKind.String)
        {
            return (value, field.Type);
        }

        string text = SparkConversion.NullIfIn(value, convert.NullValues);
        return (convert.Type.Kind == LakeKind.String ? text : $"trim({text})", field.Type);
    }

    private (string Expression, LakeType Type) ConvertColumn(LakeField field, string value)
    {
        if (!IsChosen(field))
        {
            return (value, field.Type);
        }

        string inFormat = convert.Format is null ? "" : $" in the format {convert.Format}";
        string reason = $"is not exactly a {convert.Type}{inFormat}. " +
            "Choose a type or -Format that holds it, or round or cut it on purpose with Invoke-LakeQuery." +
            (field.Type.Kind == LakeKind.String
                ? " If it is only spelled in another way, name that with -Culture."
                : "");
        return (Convert(value, field.Type)!.OrFail(value, field, reason), convert.Type);
    }

    private Converted? Convert(string value, LakeType from)
    {
        string text = SparkConversion.TextOf(value, from);
        bool isFromText = (from.IsNumber || from.Kind == LakeKind.String) && convert.Type.Kind != LakeKind.String;
        return convert switch
        {
            _ when from.Equals(convert.Type) => SparkConversion.Convert(value, from, from),
            { Culture: not null } or { NamesEncoding: true } => null,
            { Epoch: not null } or { Format: not null } when !isFromText => null,
            { Epoch: { } unit } => SparkConversion.FromEpoch(text, unit, convert.Type),
            { Format: { } format } => SparkDateFormat.Parse(text, format, convert.Type),
            _ => SparkConversion.Convert(value, from, convert.Type),
        };
    }
}
