using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Checks;

/// <summary>Replaces all text, nested too, by bytes that are the same where <c>-eq</c> says so.</summary>
internal static class FoldedText
{
    public static Batch Of(Batch batch) => new([.. batch.Columns.Select(Of)], batch.RowCount);

    private static Column Of(Column values)
    {
        if (!values.Type.IsNested)
        {
            return values.Type.Kind == LakeKind.String ? TextKeys.Of(values, ignoresCase: true) : values;
        }

        Column[] parts = [.. values.Children.Select(Of)];
        LakeType type = values.Type.Kind == LakeKind.List
            ? LakeType.List(parts[0].Type)
            : LakeType.Struct(
                new LakeSchema(values.Type.Fields.Zip(parts, (field, part) => field.WithType(part.Type))));
        return new Column(type, values.Length, values.NullCount, values.Validity, values.OffsetBytes, default, parts);
    }
}
