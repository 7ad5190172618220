using LakeEtl.Engine.Formats.Json;

namespace LakeEtl.Engine.Clusters.Sql;

/// <summary>
/// Imports JSON Lines. Spark infers the types, but its doubles round, so those columns are read as text and converted
/// exactly.
/// </summary>
internal sealed class SparkJsonImport(ClusterFrame frame, JsonFrame json, SparkFiles files, RunContext context)
    : SparkImport(frame, files, context)
{
    protected override IEnumerable<string> Options { get; } =
    [
        .. TextOptionsOf(json.Text, ("RecordPath", json.RecordPath.Count > 0)),
        "inferColumnTypes => true", "inferTimestamp => false", "allowComments => true", "allowSingleQuotes => false",
    ];

    protected override IReadOnlyList<FileColumn> FindColumns(ReadRequest request)
    {
        FileColumn[] columns = [.. Describe(Options).Select(column => WithType(column, request))];
        string[] rounded = [.. from column in columns where request.Includes(column.Name)
            && SparkType.Parse(column.ReadAs, column.Name).Type.HasLeaf(LakeType.Double.Equals) select $"'{column.Name}'"];
        if (rounded.Length > 0)
        {
            Frame.Once("nested doubles", () => Warn(rounded), Context);
        }

        return columns;
    }

    // Spark doesn't say how its doubles were written, and finding out would read every file once more.
    private static LakeField WithNotes(LakeField field)
    {
        switch (field.Type.Kind)
        {
            case LakeKind.Double:
                return field with
                {
                    IsInferred = true,
                    LostSpelling = new LostSpelling(Example: null) { MayBeCode = true },
                };
            case LakeKind.Struct:
                return field with { Type = LakeType.Struct(new LakeSchema(field.Type.Fields.Select(WithNotes))) };
            case LakeKind.List:
                LakeField element = WithNotes(field with { Type = field.Type.Element });
                return element with { Type = LakeType.List(element.Type) };
            default:
                return field with { IsInferred = true };
        }
    }

    private FileColumn WithType(FileColumn column, ReadRequest request)
    {
        if (Declared(column.Name) is { } declared)
        {
            return column with { ReadAs = FileColumn.AsText, Type = declared };
        }

        if (!request.Includes(column.Name))
        {
            return column;
        }

        LakeType found = SparkType.Parse(column.ReadAs, column.Name).Type;
        LakeField field = AsDemanded(WithNotes(new LakeField(column.Name, found)), request);
        return field.Type switch
        {
            { Kind: LakeKind.Double } =>
                column with { ReadAs = FileColumn.AsText, Type = field.Type, Inferred = field },
            _ when field.Type.Equals(found) => column with { Inferred = field },
            _ => column with { ReadAs = SparkSql.Type(field.Type), Inferred = field },
        };
    }

    private bool Warn(string[] rounded)
    {
        Context.Warn(
            $"On a cluster, the numbers nested in {InferenceNotes.Summarize(rounded)} are read as doubles, and any "
            + "with more than 15 digits may be rounded. To keep those exact, read the files without -Cluster.");
        return true;
    }
}
