using System.Text;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>Columns, the fields of structs, and the properties of other values.</summary>
internal static class Members
{
    public static Operand? OfRow(LakeSchema schema, int index)
    {
        LakeField field = schema[index];
        return Checked(field.Type, (batch, _) => batch[index], isTotal: true) is { } column
            ? column with { ColumnName = field.Name, Origins = [field] }
            : null;
    }

    public static Operand? Of(Operand target, Member member)
    {
        bool isLength = ColumnNames.Comparer.Equals(member.Name, "Length");
        bool isSize = isLength || ColumnNames.Comparer.Equals(member.Name, "Count");
        return target switch
        {
            // Even null has a Count and a Length.
            { Sort: Sort.Struct } => Field(target, member.Name, needsValue: member.IsStrict || isSize),
            { Sort: Sort.Text } when isLength => Size(target, member, LengthOfText),
            { Sort: Sort.List } when isSize => Size(target, member, LengthOfList),
            _ when member.Name.All(char.IsAsciiLetter) =>
                ScriptFunctions.Bind(new FunctionCall(member.Name, []) { PassesNull = !member.IsStrict }, target),
            _ => null,
        };
    }

    private static int LengthOfText(Series values, int row) => Encoding.UTF8.GetCharCount(values.TextAt(row));

    private static int LengthOfList(Series values, int row)
    {
        ReadOnlySpan<int> offsets = ((StoredSeries)values).Column.Offsets;
        return offsets[row + 1] - offsets[row];
    }

    private static Operand? Field(Operand target, string name, bool needsValue)
    {
        int index = target.Type!.Fields.IndexOf(name);
        LakeField? field = index < 0 ? null : target.Type.Fields[index];
        return field is not null && Checked(field.Type, Read, target.IsTotal && !needsValue) is { } values
            ? values with { Origins = [.. target.Origins, field] }
            : null;

        Column Read(Batch batch, Verdict[] marks)
        {
            Column parent = target.ReadColumn(batch, marks);
            for (int row = 0; needsValue && parent.NullCount > 0 && row < marks.Length; row++)
            {
                marks[row] |= parent.IsNull(row) ? Verdict.Undecided : Verdict.None;
            }

            return parent.Children[index];
        }
    }

    private static Operand Size(Operand target, Member member, Func<Series, int, int> get)
    {
        return new Operand(Sort.Number, Read) { IsTotal = target.IsTotal && !member.IsStrict };

        Series Read(Batch batch, Verdict[] marks)
        {
            Series values = target.Read(batch, marks);
            var results = new NumberSeries(marks.Length);
            for (int row = 0; row < marks.Length; row++)
            {
                bool isNull = values.IsNull(row);
                results.Set(row, Number.Of(isNull ? 0 : get(values, row)));
                marks[row] |= isNull && member.IsStrict ? Verdict.Undecided : Verdict.None;
            }

            return results;
        }
    }

    private static Operand? Checked(LakeType type, Func<Batch, Verdict[], Column> read, bool isTotal)
    {
        // A script sees a map as an object, not as the list that it is stored as.
        if (type.IsMap)
        {
            return null;
        }

        if (!WideDecimals.CanBeIn(type))
        {
            return Operand.Stored(type, read) with { IsTotal = isTotal };
        }

        return type.Scale > WideDecimals.SafeDigits ? null : Operand.Stored(type, (batch, marks) =>
        {
            Column column = read(batch, marks);
            WideDecimals.Mark(column, marks);
            return column;
        });
    }
}
