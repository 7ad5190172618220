using System.Buffers.Binary;
using static LakeEtl.Engine.Sql.DuckDb.DuckApi;

namespace LakeEtl.Engine.Sql.DuckDb;

/// <summary>Binds named values to a statement, so that they never become part of its text.</summary>
internal static class DuckParameters
{
    /// <summary>
    /// Turns T-SQL's <c>@name</c> into <c>$name</c> where there is such a parameter; otherwise <c>@</c> is DuckDB's
    /// absolute value.
    /// </summary>
    public static string WithDollarSigns(string sql, IReadOnlyDictionary<string, Column>? parameters) =>
        parameters is { Count: > 0 } && sql.Contains('@', StringComparison.Ordinal)
            ? SqlScanner.ReplaceParameters(
                sql, SqlSyntax.DuckDb, "@", name => KeyOf(name, parameters) is null ? null : $"${name}")
            : sql;

    public static void Bind(nint statement, IReadOnlyDictionary<string, Column>? parameters)
    {
        for (long position = duckdb_nparams(statement); position > 0; position--)
        {
            string name = TakeText(duckdb_parameter_name(statement, position));
            string key = KeyOf(name, parameters) ?? throw DuckErrors.QueryFailed.With(
                $"The query's parameter ${name} has no value. Give it one with -Parameter @{{ {name} = ... }}. "
                + "In an action of a load, write the value itself.");
            Column column = parameters![key];
            nint value = Create(column, 0, UnitFor(column, name));
            int state = duckdb_bind_value(statement, position, value);
            duckdb_destroy_value(ref value);
            if (state != 0)
            {
                throw DuckErrors.QueryFailed.With(
                    $"DuckDB refused the value of the parameter ${name}: {ReadText(duckdb_prepare_error(statement))}");
            }
        }
    }

    private static string? KeyOf(string name, IReadOnlyDictionary<string, Column>? parameters) =>
        parameters?.Keys.FirstOrDefault(key => ColumnNames.Comparer.Equals(key, name));

    private static TickUnit UnitFor(Column column, string name) =>
        TickUnit.Micro.Holds(column) ? TickUnit.Micro
        : TickUnit.Nano.Holds(column) ? TickUnit.Nano
        : throw DuckErrors.ParameterTooFine(name, ValueText.Format(column, 0)!);

    private static nint Create(Column column, int row, TickUnit unit) => column.IsNull(row)
        ? duckdb_create_null_value()
        : column.Type.Kind switch
        {
            LakeKind.Bool => duckdb_create_bool(column.Values<byte>()[row]),
            LakeKind.Int => duckdb_create_int32(column.Values<int>()[row]),
            LakeKind.Long => duckdb_create_int64(column.Values<long>()[row]),
            LakeKind.Double => duckdb_create_double(column.Values<double>()[row]),
            LakeKind.Decimal => duckdb_create_decimal(
                new((byte)column.Type.Precision, (byte)column.Type.Scale, column.Values<Pair>()[row])),
            LakeKind.String => CreateText(column.GetBytes(row)),
            LakeKind.Binary => duckdb_create_blob(column.GetBytes(row), column.GetBytes(row).Length),
            LakeKind.Date => duckdb_create_date(column.Values<int>()[row]),
            LakeKind.Guid => CreateUuid(column.Values<Guid>()[row].ToByteArray(bigEndian: true)),
            LakeKind.Struct => CreateJson(column, row),
            LakeKind.List => CreateList(column, row, unit),
            _ => CreateTicks(column.Values<long>()[row], column.Type.Kind, unit.IsNanoFor(column.Type)),
        };

    private static nint CreateText(ReadOnlySpan<byte> text) =>
        duckdb_create_varchar_length(text.IsEmpty ? ""u8 : text, text.Length);

    private static nint CreateUuid(byte[] bytes) =>
        duckdb_create_uuid(
            new Pair(
                BinaryPrimitives.ReadUInt64BigEndian(bytes.AsSpan(8)), BinaryPrimitives.ReadUInt64BigEndian(bytes)));

    private static nint CreateJson(Column column, int row)
    {
        var text = new ByteBuffer();
        JsonText.Write(column, row, text);
        return CreateText(text.Span);
    }

    private static nint CreateTicks(long ticks, LakeKind kind, bool isNano)
    {
        _ = TickUnits.TryScale(ticks, isNano, out long scaled);
        return kind switch
        {
            LakeKind.Time => isNano ? duckdb_create_time_ns(scaled) : duckdb_create_time(scaled),
            LakeKind.Timestamp => isNano ? duckdb_create_timestamp_ns(scaled) : duckdb_create_timestamp(scaled),
            _ => duckdb_create_timestamp_tz(scaled),
        };
    }

    private static nint CreateList(Column column, int row, TickUnit unit)
    {
        Column elements = column.Children[0];
        int[] rows = [.. Enumerable.Range(column.Offsets[row], column.Offsets[row + 1] - column.Offsets[row])];
        if (elements.Type.IsNested)
        {
            return CreateJson(column, row);
        }

        // The C API takes the elements' type from a value. The last one is only there to have a type when no element
        // does.
        nint[] values = [.. rows.Select(element => Create(elements, element, unit)), duckdb_create_null_value()];
        int typed = Array.FindIndex(rows, element => !elements.IsNull(element));
        nint list = duckdb_create_list_value(
            duckdb_get_value_type(values[typed < 0 ? rows.Length : typed]), values, rows.Length);
        Array.ForEach(values, value => duckdb_destroy_value(ref value));
        return list;
    }
}
