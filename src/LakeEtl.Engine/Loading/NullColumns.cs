using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <summary>
/// The columns, and the parts of nested ones, that are text only because no value has come for them yet. With Evolve
/// they take the type of their first values. An empty table has none: it was probably defined by hand.
/// </summary>
internal sealed class NullColumns(LoadRequest request, ITableWriter table)
{
    private readonly Dictionary<(TableColumn, ColumnPart, LakeType), bool> _known = [];
    private bool? _hasRows;

    /// <summary>Asks the table only where the answer matters, and only once.</summary>
    public bool Awaits(TableColumn column, LakeType values)
    {
        bool mayRetype = request.SchemaChange == SchemaChange.Evolve
            && values.Kind != LakeKind.String
            && (!values.IsNested || table.KeepsNestedValues)
            && column is { Type.Kind: LakeKind.String, IsNullable: true, Fill: ColumnFill.Nobody }
            && !request.ColumnTypes.ContainsKey(column.Name);
        if (!mayRetype)
        {
            return false;
        }

        IColumnDesigner designer = table.Designer;
        return designer.IsTypeForNulls(column)
            && designer.CanRetypeTo(values)
            && HasHadNoValue(column, ColumnPart.Whole, values);
    }

    /// <summary>Gives a nested column's type, with that of the values for each part that awaits one.</summary>
    /// <param name="hasValue">True if the rows bring a value for a part.</param>
    public LakeType? WithFirstTypes(TableColumn column, LakeType values, Func<ColumnPart, bool> hasValue)
    {
        bool mayRetype = request.SchemaChange == SchemaChange.Evolve && column.Type is { IsNested: true };
        return mayRetype ? Retype(ColumnPart.Whole, column.Type!, values) : column.Type;

        LakeType Retype(ColumnPart part, LakeType own, LakeType arriving) => (own.Kind, arriving.Kind) switch
        {
            (LakeKind.String, not LakeKind.String) when hasValue(part) && HasHadNoValue(column, part, arriving) =>
                arriving,
            (LakeKind.Struct, LakeKind.Struct) => LakeType.Struct(
                new LakeSchema(own.Fields.Select(field => RetypeField(part, field, arriving.Fields)))),
            (LakeKind.List, LakeKind.List) when own.IsMap && arriving.IsMap =>
                LakeType.Map(RetypeField(part.Elements(), own.MapValue, arriving.Element.Fields).Type),
            (LakeKind.List, LakeKind.List) when !own.IsMap && !arriving.IsMap =>
                LakeType.List(Retype(part.Elements(), own.Element, arriving.Element)),
            _ => own,
        };

        LakeField RetypeField(ColumnPart parent, LakeField own, LakeSchema arriving) =>
            arriving.IndexOf(own.Name) is >= 0 and int index
                ? own.WithType(Retype(parent.Field(own.Name), own.Type, arriving[index].Type))
                : own;
    }

    private bool HasHadNoValue(TableColumn column, ColumnPart part, LakeType values)
    {
        if (!_known.TryGetValue((column, part, values), out bool isEmpty))
        {
            IColumnDesigner designer = table.Designer;
            isEmpty = designer.HasHadNoValue(column, part, values) && (_hasRows ??= designer.HasRows());
            _known[(column, part, values)] = isEmpty;
        }

        return isEmpty;
    }
}
