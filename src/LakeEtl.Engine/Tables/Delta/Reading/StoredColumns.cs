using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Parquet;
using LakeEtl.Engine.Formats.Parquet.Metadata;
using LakeEtl.Engine.Formats.Parquet.Reading;
using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tables.Delta.Reading;

/// <summary>
/// Finds a table's columns in one file. The table's schema has the last word: fields get its names, those that it
/// dropped are not read, and those that the file lacks are null.
/// </summary>
internal sealed class StoredColumns
{
    private readonly ColumnMapping _mapping;
    private readonly Func<DeltaField, StoredField?> _topLevel;

    public StoredColumns(ParquetFile file, ColumnMapping mapping)
    {
        _mapping = mapping;
        if (mapping == ColumnMapping.Id && file.Root.Children.All(column => column.Node.FieldId is null))
        {
            throw FormatErrors.DamagedFile.With(
                $"'{file.Source.Address}' has no field ids, by which its Delta table finds its columns. "
                + "Have the file written again.");
        }

        _topLevel = FieldsOf(file.Root);
    }

    /// <param name="type">The type in which the column is read.</param>
    public StoredField? Find(DeltaField column, LakeType type) =>
        _topLevel(column) is { } stored ? Match(stored, column.Type, type) : null;

    // The storage of a timestamp, such as INT96, need not say which of the two kinds it is.
    private static StoredField MatchLeaf(StoredField stored, DeltaType declared, LakeType type) => stored switch
    {
        { Type.Kind: LakeKind.Timestamp or LakeKind.TimestampTz }
            when type.Kind is LakeKind.Timestamp or LakeKind.TimestampTz => stored with { Type = type },
        { Node.Physical: ParquetPhysicalType.ByteArray, Type.Kind: LakeKind.String }
            when type.Kind == LakeKind.Binary => stored with { Type = type },
        { Node.Physical: ParquetPhysicalType.Float }
            when declared is DeltaPrimitive { Name: "double" } => stored with { KeepsBinaryValue = true },
        _ => stored,
    };

    private Func<DeltaField, StoredField?> FieldsOf(StoredField parent)
    {
        if (_mapping == ColumnMapping.Id)
        {
            return wanted => parent.Children.FirstOrDefault(child => child.Node.FieldId is { } id && id == wanted.Id);
        }

        return wanted => parent.Type.Fields.IndexOf(
            new FieldKey(wanted.PhysicalName(_mapping), 0)) is >= 0 and int index
            ? parent.Children[index]
            : null;
    }

    private StoredField Match(StoredField stored, DeltaType declared, LakeType type) => (declared, stored) switch
    {
        (DeltaStruct parts, { Type.Kind: LakeKind.Struct }) => MatchStruct(stored, parts, type),
        (DeltaArray array, { Type.Kind: LakeKind.List }) =>
            AsList(stored, type, Match(stored.Children[0], array.Element, type.Element)),
        (DeltaMap map, { Type.Kind: LakeKind.List, Children: [{ Children: [_, _] } entry] }) =>
            AsList(stored, type, MatchEntry(entry, map, type.Element.Fields)),
        _ => MatchLeaf(stored, declared, type),
    };

    private static StoredField AsList(StoredField stored, LakeType type, StoredField element) =>
        stored with { Type = type, Children = [element], FirstLeaf = element.FirstLeaf };

    private StoredField MatchEntry(StoredField entry, DeltaMap map, LakeSchema types) => entry.WithFields(
        [ColumnNames.Key, ColumnNames.Value],
        [Match(entry.Children[0], map.Key, types[0].Type), Match(entry.Children[1], map.Value, types[1].Type)]);

    private StoredField MatchStruct(StoredField stored, DeltaStruct declared, LakeType type)
    {
        Func<DeltaField, StoredField?> find = FieldsOf(stored);
        var names = new List<string>();
        var fields = new List<StoredField>();
        for (int i = 0; i < declared.Fields.Count; i++)
        {
            if (find(declared.Fields[i]) is { } part)
            {
                names.Add(declared.Fields[i].Name);
                fields.Add(Match(part, declared.Fields[i].Type, type.Fields[i].Type));
            }
        }

        // If none of its fields is left, any one still shows where the struct itself is null.
        return fields.Count > 0
            ? stored.WithFields(names, fields)
            : stored with { Type = LakeType.Struct(LakeSchema.Empty), Children = [stored.Children[0]] };
    }
}
