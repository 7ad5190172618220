using System.Globalization;
using System.Text;
using static LakeEtl.Engine.Sql.DuckDb.DuckApi;

namespace LakeEtl.Engine.Sql.DuckDb;

/// <summary>Reads one result column from DuckDB's vectors, each value exactly or as an error.</summary>
internal sealed unsafe class VectorReader
{
    private const string Fix = "Cast it to VARCHAR in a query to get it as text.";

    private readonly string _column;
    private readonly DuckType _kind;
    private readonly DuckType _storage;
    private readonly VectorReader[] _children = [];
    private readonly byte[][] _labels = [];
    private readonly long _arraySize;
    private void* _data;
    private ulong* _validity;

    /// <param name="type">A logical type, which this destroys.</param>
    public VectorReader(nint type, string column)
    {
        _column = column;
        _storage = _kind = duckdb_get_type_id(type);
        try
        {
            switch (_kind)
            {
                case DuckType.Decimal:
                    _storage = duckdb_decimal_internal_type(type);
                    Type = LakeType.Decimal(duckdb_decimal_width(type), duckdb_decimal_scale(type));
                    break;
                case DuckType.Enum:
                    _storage = duckdb_enum_internal_type(type);
                    _labels = LabelsOf(type);
                    Type = LakeType.String;
                    break;
                case DuckType.List or DuckType.Map or DuckType.Array:
                    _arraySize = _kind == DuckType.Array ? duckdb_array_type_array_size(type) : 0;
                    _children = [new(
                        _kind == DuckType.Array
                            ? duckdb_array_type_child_type(type)
                            : duckdb_list_type_child_type(type),
                        column)];
                    bool isMap = _kind == DuckType.Map && _children[0].Type.Fields[0].Type.Kind == LakeKind.String;
                    Type = isMap ? LakeType.ForeignMap(_children[0].Type) : LakeType.List(_children[0].Type);
                    break;
                case DuckType.Struct or DuckType.Union:
                    var names = new string[duckdb_struct_type_child_count(type) - FirstField];
                    _children = new VectorReader[names.Length];
                    for (int i = 0; i < names.Length; i++)
                    {
                        names[i] = TakeText(duckdb_struct_type_child_name(type, FirstField + i));
                        _children[i] = new VectorReader(duckdb_struct_type_child_type(type, FirstField + i), column);
                    }

                    Type = LakeType.Struct(SchemaOf(names, _children));
                    break;
                default:
                    Type = DuckScalars.TypeOf(_kind) ?? throw DataErrors.UnknownType.With(
                        $"Column '{column}' has a type that only DuckDB knows, such as VARIANT. "
                        + "Cast it to JSON or VARCHAR in a query.");
                    break;
            }
        }
        finally
        {
            duckdb_destroy_logical_type(ref type);
        }
    }

    public LakeType Type { get; }

    // A union is stored as a struct whose first field says which of the others is set.
    private int FirstField => _kind == DuckType.Union ? 1 : 0;

    public static LakeSchema SchemaOf(string[] names, VectorReader[] readers) =>
        new(ColumnNames.MakeUnique(names).Select((name, i) => new LakeField(name, readers[i].Type)));

    public Column Read(nint vector, int count, long rowsBefore)
    {
        Attach(vector);
        var builder = new ColumnBuilder(Type, count);
        for (int row = 0; row < count; row++)
        {
            Append(row, builder, rowsBefore + row + 1);
        }

        return builder.Build();
    }

    private static byte[][] LabelsOf(nint type)
    {
        var labels = new byte[duckdb_enum_dictionary_size(type)][];
        for (int i = 0; i < labels.Length; i++)
        {
            labels[i] = Encoding.UTF8.GetBytes(TakeText(duckdb_enum_dictionary_value(type, i)));
        }

        return labels;
    }

    private void Attach(nint vector)
    {
        _data = duckdb_vector_get_data(vector);
        _validity = duckdb_vector_get_validity(vector);
        for (int i = 0; i < _children.Length; i++)
        {
            _children[i].Attach(_kind switch
            {
                DuckType.Array => duckdb_array_vector_get_child(vector),
                DuckType.List or DuckType.Map => duckdb_list_vector_get_child(vector),
                _ => duckdb_struct_vector_get_child(vector, FirstField + i),
            });
        }
    }

    private void Append(long index, ColumnBuilder builder, long rowNumber)
    {
        if (_kind == DuckType.Null
            || (_validity is not null && (_validity[index >> 6] & (1UL << (int)(index & 63))) == 0))
        {
            builder.AppendNull();
        }
        else if (Type.IsNested)
        {
            AppendNested(index, builder, rowNumber);
        }
        else if (_kind == DuckType.Enum)
        {
            builder.AppendBytes(_labels[(int)DuckScalars.WholeNumber(_storage, _data, index)]);
        }
        else if (DuckScalars.TryAppend(_storage, _data, index, builder) is { } reason)
        {
            string place = string.Create(CultureInfo.InvariantCulture, $"Row {rowNumber}");
            throw DataErrors.DoesNotFit(place, _column, DuckScalars.Describe(_storage, _data, index), reason, Fix);
        }
    }

    private void AppendNested(long index, ColumnBuilder builder, long rowNumber)
    {
        (ulong start, ulong count) = Type.Kind == LakeKind.Struct ? new Pair((ulong)index, 1)
            : _kind == DuckType.Array ? new Pair((ulong)(index * _arraySize), (ulong)_arraySize)
            : ((Pair*)_data)[index];
        for (int child = 0; child < _children.Length; child++)
        {
            for (ulong i = start; i < start + count; i++)
            {
                _children[child].Append((long)i, builder.Children[child], rowNumber);
            }
        }

        builder.EndValue();
    }
}
