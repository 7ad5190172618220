using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Plans;

/// <summary>A list of name and value pairs, as the struct that has a field for each name.</summary>
/// <remarks>A pair with several other fields, such as an old and a new value, keeps them as a struct.</remarks>
internal sealed class NamedValues : MapFields
{
    private static readonly string[] NameFields = ["name", "key", "displayName"];

    private readonly int _name;
    private readonly int[] _others;

    public NamedValues(LakeField list) : base(AsMap(list))
    {
        _name = NameIn(list.Type.Element);
        int fieldCount = _name < 0 ? 0 : list.Type.Element.Fields.Count;
        _others = [.. Enumerable.Range(0, fieldCount).Where(index => index != _name)];
    }

    public static bool ArePairs(LakeType list) => NameIn(list.Element) >= 0;

    protected override Column Note(Column values, long firstRow)
    {
        Column pairs = values.Children[0];
        var maps = new ColumnBuilder(Source.Type, values.Length);
        (Column? names, Column? contents) = _name < 0 ? default : Split(pairs);
        for (int row = 0; row < values.Length; row++)
        {
            if (values.IsNull(row) || IsRefused(values, row, firstRow + row))
            {
                maps.AppendNull();
                continue;
            }

            for (int pair = values.Offsets[row]; pair < values.Offsets[row + 1]; pair++)
            {
                if (!pairs.IsNull(pair))
                {
                    ColumnBuilder entries = maps.Children[0];
                    entries.Children[0].AppendRange(names!, pair, 1);
                    entries.Children[1].AppendRange(contents!, pair, 1);
                    entries.EndValue();
                }
            }

            maps.EndValue();
        }

        return base.Note(maps.Build(), firstRow);
    }

    /// <summary>The position of the field that names a pair, or -1 if these are no pairs.</summary>
    private static int NameIn(LakeType element) => element is { Kind: LakeKind.Struct, Fields.Count: > 0 }
        ? NameFields.Select(element.Fields.IndexOf)
            .FirstOrDefault(index => index >= 0 && !element.Fields[index].Type.IsNested, -1)
        : -1;

    // A list that is empty in every row has no pairs in its type, and is no error.
    private static LakeField AsMap(LakeField list)
    {
        LakeType element = list.Type.Element;
        LakeField[] others = [];
        if (NameIn(element) is >= 0 and int name)
        {
            SpellingGuard.RequireSpelling(element.Fields[name], LakeType.String);
            others = [.. element.Fields.Where((_, index) => index != name)];
        }

        LakeField value = others is [var only]
            ? only
            : new LakeField(
                ColumnNames.Value, others.Length == 0 ? LakeType.String : LakeType.Struct(new LakeSchema(others)));
        return list.WithType(LakeType.Map(value, []));
    }

    private (Column Names, Column Contents) Split(Column pairs)
    {
        LakeType type = Source.Type.MapValue.Type;
        Column[] others = Array.ConvertAll(_others, index => pairs.Children[index]);
        Column contents = others switch
        {
            [] => Column.Nulls(type, pairs.Length),
            [var only] => only,
            _ => new Column(type, pairs.Length, pairs.NullCount, pairs.Validity, default, default, others),
        };
        return (ColumnConversion.ParseSettled(pairs.Children[_name], LakeType.String), contents);
    }

    private bool IsRefused(Column lists, int row, long number)
    {
        Column pairs = lists.Children[0];
        for (int pair = lists.Offsets[row]; pair < lists.Offsets[row + 1]; pair++)
        {
            if (!pairs.IsNull(pair) && (_name < 0 || pairs.Children[_name].IsNull(pair)))
            {
                string reason = "has no name in a field called name, key or displayName, so it cannot become a column";
                Refuse(row, number, ValueText.Format(pairs, pair)!, reason);
                return true;
            }
        }

        return false;
    }
}
