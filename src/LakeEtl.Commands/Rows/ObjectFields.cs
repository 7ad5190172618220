using System.Collections;
using System.Data;
using System.Xml;
using System.Xml.Linq;

namespace LakeEtl.Commands.Rows;

/// <summary>One named value of a record, with the column that a typed row or a data table has it in.</summary>
internal readonly record struct ObjectField(string Name, object? Value, LakeField? Column = null)
{
    /// <summary>Tells a key's shape where this value comes from, and returns the shape of its values.</summary>
    public ValueShape Announce(FieldShape key)
    {
        ValueShape values = key.Expect(Column is { CurrentValue: null } ? Column : null);
        return ValueOrigins.Of(Value) is { } origin ? key.Suspect(origin) : values;
    }
}

/// <summary>A record inside another, whose fields are already worked out.</summary>
internal sealed class NestedRecord(IEnumerable<ObjectField> fields)
{
    public IEnumerable<ObjectField> Fields => fields;
}

/// <summary>Stands for the value of a property that threw. It is written as null, with a warning.</summary>
internal sealed record UnreadableValue(string Reason);

/// <summary>Reads the named values of whatever a script uses as a record.</summary>
internal static class ObjectFields
{
    /// <param name="wants">Properties that it refuses are listed but not evaluated, since some are slow.</param>
    public static IEnumerable<ObjectField> Of(object record, Func<string, bool>? wants = null) =>
        Arguments.Unwrap(record) switch
        {
            LakeRow { Layout: MapLayout map } row => OfProperties(row.Properties, wants: null).Select(map.AsEntry),
            LakeRow { Cells: { } cells } row when !HasAddedTypeName(row) => OfCells(RowLayout.Of(row).Schema, cells),
            LakeRow row => OfProperties(row, wants),
            NestedRecord nested => nested.Fields,
            DataRow row => OfDataRow(row),
            DataRowView view => OfDataRow(view.Row),
            XmlNode node => WithAdded(XmlFields.Of(node), node, wants),
            XContainer container => WithAdded(XmlFields.Of(container), container, wants),
            IDictionary dictionary => OfPairs(Arguments.Entries(dictionary)),
            IEnumerable<KeyValuePair<string, object?>> pairs => OfPairs(pairs),
            _ => OfProperties(PSObject.AsPSObject(record).Properties, wants),
        };

    /// <summary>The items of a nested value that is a list, or null if it is a record.</summary>
    public static IEnumerable? ItemsOf(object value) => value switch
    {
        IDictionary or IEnumerable<KeyValuePair<string, object?>> or XmlNode => null,
        DataTable table => table.Rows.Cast<DataRow>().Where(row => row.RowState != DataRowState.Deleted),
        ICollection collection => collection,
        IEnumerable sequence => ItemsOfSequence(sequence),
        _ => null,
    };

    // A sequence runs its owner's code for each item, and the items before a failure are not the whole list.
    private static IEnumerable<object?> ItemsOfSequence(IEnumerable sequence)
    {
        using IEnumerator<object?> items = sequence.Cast<object?>().GetEnumerator();
        while (MoveNext(items))
        {
            yield return items.Current;
        }
    }

    private static bool MoveNext(IEnumerator items)
    {
        try
        {
            return items.MoveNext();
        }
        catch (Exception error) when (error.GetBaseException() is not PipelineStoppedException)
        {
            throw new FormatException($"is a list that failed while it was read ({error.Message})", error);
        }
    }

    // A type name can bring properties of its own, through Update-TypeData.
    // PSObject.TypeNames would give each row a list of its own.
    private static bool HasAddedTypeName(LakeRow row) =>
        (PrivateMembers.Objects.TypeNames is { } names ? names.GetValue(row) : row.TypeNames)
            is IList<string> and not ["System.Management.Automation.PSCustomObject", "System.Object"];

    private static IEnumerable<ObjectField> OfPairs(IEnumerable<KeyValuePair<string, object?>> pairs) =>
        pairs.Select(pair => new ObjectField(pair.Key, pair.Value));

    private static IEnumerable<ObjectField> OfCells(LakeSchema schema, object?[] cells)
    {
        for (int i = 0; i < cells.Length; i++)
        {
            yield return new ObjectField(schema[i].Name, RowLayout.ValueIn(cells[i]), schema[i]);
        }
    }

    private static IEnumerable<ObjectField> OfProperties(LakeRow row, Func<string, bool>? wants)
    {
        RowLayout layout = RowLayout.Of(row);
        foreach (PSPropertyInfo property in row.Properties.Where(property => property.IsGettable))
        {
            int index = layout.IndexOfProperty(property.Name);
            LakeField? column = index < 0 ? null : layout.Schema[index];
            string name = column?.Name ?? property.Name;
            yield return new ObjectField(name, wants?.Invoke(name) == false ? null : ValueOf(property), column);
        }
    }

    private static IEnumerable<ObjectField> OfProperties(
        IEnumerable<PSPropertyInfo> properties, Func<string, bool>? wants)
    {
        foreach (PSPropertyInfo property in properties.Where(property => property.IsGettable))
        {
            yield return new ObjectField(
                property.Name, wants?.Invoke(property.Name) == false ? null : ValueOf(property));
        }
    }

    private static IEnumerable<ObjectField> WithAdded(
        IEnumerable<ObjectField> own, object record, Func<string, bool>? wants)
    {
        if (AddedMembers.Of(record) is not { } members)
        {
            return own;
        }

        // PowerShell keeps its own pstypenames among the added members once anything has formatted the object.
        IEnumerable<PSPropertyInfo> properties = members.OfType<PSPropertyInfo>()
            .Where(property => property.Name != "pstypenames");
        ObjectField[] added = [.. OfProperties(properties, wants)];
        HashSet<string> hidden = new(added.Select(field => field.Name), ColumnNames.Comparer);
        return own.Where(field => !hidden.Contains(field.Name)).Concat(added);
    }

    private static object? ValueOf(PSPropertyInfo property)
    {
        try
        {
            return property.Value;
        }
        catch (ExtendedTypeSystemException error) when (error.GetBaseException() is not PipelineStoppedException)
        {
            return new UnreadableValue(error.GetBaseException().Message);
        }
    }

    private static IEnumerable<ObjectField> OfDataRow(DataRow row) => row.Table.Columns.Cast<DataColumn>()
        .Select(column => new ObjectField(column.ColumnName, row[column], FieldOf(column)));

    private static LakeField? FieldOf(DataColumn column) =>
        TypeOf(column.DataType) is { } type ? new LakeField(column.ColumnName, type) : null;

    private static LakeType? TypeOf(Type type) => Type.GetTypeCode(type) switch
    {
        TypeCode.Boolean => LakeType.Bool,
        TypeCode.Byte or TypeCode.Int16 or TypeCode.Int32 => LakeType.Int,
        TypeCode.Int64 => LakeType.Long,
        TypeCode.Single or TypeCode.Double => LakeType.Double,
        TypeCode.Decimal => LakeType.Decimal(NumberShape.InferredPrecision, 0),
        TypeCode.DateTime => LakeType.Timestamp,
        _ when type == typeof(Guid) => LakeType.Guid,
        _ when type == typeof(byte[]) => LakeType.Binary,
        _ when type == typeof(DateTimeOffset) => LakeType.TimestampTz,
        _ => null,
    };
}
