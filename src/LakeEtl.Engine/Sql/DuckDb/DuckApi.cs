using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Sql.DuckDb;

/// <summary>
/// The part of DuckDB's C API that is used, under its own names. DuckDB.NET supplies the library; its ADO.NET classes
/// have no Arrow scan and would add two assemblies to every start. A function that returns an int gives 0 for success.
/// </summary>
internal static unsafe partial class DuckApi
{
    private const string Library = "duckdb";

    /// <summary>Reads text that DuckDB keeps.</summary>
    public static string? ReadText(nint text) => Marshal.PtrToStringUTF8(text);

    /// <summary>Reads text that DuckDB handed over, and frees it.</summary>
    public static string TakeText(nint text)
    {
        string value = ReadText(text) ?? "";
        duckdb_free(text);
        return value;
    }

    [LibraryImport(Library)]
    public static partial nint duckdb_create_instance_cache();

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int duckdb_get_or_create_from_cache(
        nint cache, string path, out nint database, nint config, out nint error);

    [LibraryImport(Library)]
    public static partial int duckdb_create_config(out nint config);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int duckdb_set_config(nint config, string name, string value);

    [LibraryImport(Library)]
    public static partial void duckdb_destroy_config(ref nint config);

    [LibraryImport(Library)]
    public static partial void duckdb_close(ref nint database);

    [LibraryImport(Library)]
    public static partial int duckdb_connect(nint database, out nint connection);

    [LibraryImport(Library)]
    public static partial void duckdb_disconnect(ref nint connection);

    [LibraryImport(Library)]
    public static partial void duckdb_interrupt(nint connection);

    [LibraryImport(Library)]
    public static partial void duckdb_free(nint memory);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int duckdb_arrow_scan(nint connection, string view, CArrowStream* stream);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial long duckdb_extract_statements(nint connection, string sql, out nint statements);

    [LibraryImport(Library)]
    public static partial nint duckdb_extract_statements_error(nint statements);

    [LibraryImport(Library)]
    public static partial void duckdb_destroy_extracted(ref nint statements);

    [LibraryImport(Library)]
    public static partial int duckdb_prepare_extracted_statement(
        nint connection, nint statements, long index, out nint statement);

    [LibraryImport(Library)]
    public static partial nint duckdb_prepare_error(nint statement);

    [LibraryImport(Library)]
    public static partial int duckdb_prepared_statement_type(nint statement);

    [LibraryImport(Library)]
    public static partial void duckdb_destroy_prepare(ref nint statement);

    [LibraryImport(Library)]
    public static partial long duckdb_nparams(nint statement);

    [LibraryImport(Library)]
    public static partial nint duckdb_parameter_name(nint statement, long position);

    [LibraryImport(Library)]
    public static partial int duckdb_bind_value(nint statement, long position, nint value);

    [LibraryImport(Library)]
    public static partial int duckdb_pending_prepared(nint statement, out nint pending);

    [LibraryImport(Library)]
    public static partial int duckdb_pending_prepared_streaming(nint statement, out nint pending);

    [LibraryImport(Library)]
    public static partial nint duckdb_pending_error(nint pending);

    [LibraryImport(Library)]
    public static partial int duckdb_pending_execute_task(nint pending);

    [LibraryImport(Library)]
    public static partial int duckdb_execute_pending(nint pending, Result* result);

    [LibraryImport(Library)]
    public static partial void duckdb_destroy_pending(ref nint pending);

    [LibraryImport(Library)]
    public static partial nint duckdb_result_error(Result* result);

    [LibraryImport(Library)]
    public static partial int duckdb_result_return_type(Result result);

    [LibraryImport(Library)]
    public static partial long duckdb_rows_changed(Result* result);

    [LibraryImport(Library)]
    public static partial long duckdb_column_count(Result* result);

    [LibraryImport(Library)]
    public static partial nint duckdb_column_name(Result* result, long column);

    [LibraryImport(Library)]
    public static partial nint duckdb_column_logical_type(Result* result, long column);

    [LibraryImport(Library)]
    public static partial nint duckdb_fetch_chunk(Result result);

    [LibraryImport(Library)]
    public static partial void duckdb_destroy_result(Result* result);

    [LibraryImport(Library)]
    public static partial long duckdb_data_chunk_get_size(nint chunk);

    [LibraryImport(Library)]
    public static partial nint duckdb_data_chunk_get_vector(nint chunk, long column);

    [LibraryImport(Library)]
    public static partial void duckdb_destroy_data_chunk(ref nint chunk);

    [LibraryImport(Library)]
    public static partial void* duckdb_vector_get_data(nint vector);

    [LibraryImport(Library)]
    public static partial ulong* duckdb_vector_get_validity(nint vector);

    [LibraryImport(Library)]
    public static partial nint duckdb_list_vector_get_child(nint vector);

    [LibraryImport(Library)]
    public static partial nint duckdb_array_vector_get_child(nint vector);

    [LibraryImport(Library)]
    public static partial nint duckdb_struct_vector_get_child(nint vector, long field);

    [LibraryImport(Library)]
    public static partial DuckType duckdb_get_type_id(nint type);

    [LibraryImport(Library)]
    public static partial byte duckdb_decimal_width(nint type);

    [LibraryImport(Library)]
    public static partial byte duckdb_decimal_scale(nint type);

    [LibraryImport(Library)]
    public static partial DuckType duckdb_decimal_internal_type(nint type);

    [LibraryImport(Library)]
    public static partial DuckType duckdb_enum_internal_type(nint type);

    [LibraryImport(Library)]
    public static partial uint duckdb_enum_dictionary_size(nint type);

    [LibraryImport(Library)]
    public static partial nint duckdb_enum_dictionary_value(nint type, long index);

    [LibraryImport(Library)]
    public static partial nint duckdb_list_type_child_type(nint type);

    [LibraryImport(Library)]
    public static partial nint duckdb_array_type_child_type(nint type);

    [LibraryImport(Library)]
    public static partial long duckdb_array_type_array_size(nint type);

    [LibraryImport(Library)]
    public static partial long duckdb_struct_type_child_count(nint type);

    [LibraryImport(Library)]
    public static partial nint duckdb_struct_type_child_name(nint type, long field);

    [LibraryImport(Library)]
    public static partial nint duckdb_struct_type_child_type(nint type, long field);

    [LibraryImport(Library)]
    public static partial void duckdb_destroy_logical_type(ref nint type);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_null_value();

    [LibraryImport(Library)]
    public static partial nint duckdb_create_bool(byte value);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_int32(int value);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_int64(long value);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_double(double value);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_decimal(Decimal value);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_varchar_length(ReadOnlySpan<byte> text, long length);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_blob(ReadOnlySpan<byte> bytes, long length);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_date(int days);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_time(long microseconds);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_time_ns(long nanoseconds);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_time_tz_value(ulong bits);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_timestamp(long microseconds);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_timestamp_ns(long nanoseconds);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_timestamp_tz(long microseconds);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_uuid(Pair value);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_interval(Pair value);

    [LibraryImport(Library)]
    public static partial nint duckdb_create_list_value(nint elementType, ReadOnlySpan<nint> values, long count);

    [LibraryImport(Library)]
    public static partial nint duckdb_get_value_type(nint value);

    [LibraryImport(Library)]
    public static partial nint duckdb_get_varchar(nint value);

    [LibraryImport(Library)]
    public static partial void duckdb_destroy_value(ref nint value);

    /// <summary>DuckDB's result is opaque, and only its size matters.</summary>
    public struct Result
    {
        public fixed long Fields[6];
    }

    /// <summary>
    /// A 128-bit number, an interval or a list's range. <see cref="Int128"/> can't be passed by value.
    /// </summary>
    public readonly record struct Pair(ulong Lower, ulong Upper);

    public readonly record struct Decimal(byte Width, byte Scale, Pair Unscaled);
}
