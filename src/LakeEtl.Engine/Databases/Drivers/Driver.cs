using System.Data.Common;
using System.Globalization;
using System.Numerics;
using LakeEtl.Engine.Sql;
using static LakeEtl.Engine.Databases.DriverValues;

namespace LakeEtl.Engine.Databases;

/// <summary>
/// How to get exact values from any ADO.NET driver. A subclass knows where one driver changes values without a word.
/// Drivers are the user's, so they are known by name only.
/// </summary>
internal class Driver
{
    private const int UsualTimeoutSeconds = 30;
    private const int TickDecimals = 7;

    /// <summary>The nearest of the syntaxes that the scanner knows.</summary>
    public virtual SqlSyntax Syntax => SqlSyntax.TSql;

    /// <summary>Whether to ask for the columns' precision and scale.</summary>
    public virtual bool HasDeclaredSizes => true;

    public virtual bool IsSqlServer => false;

    protected virtual string TextType => "VARCHAR(4000)";

    /// <summary>Picks the driver for the query's connection, which must be open.</summary>
    public static Driver For(DatabaseQuery query)
    {
        Type type = query.Connection.GetType();
        while (type.BaseType != typeof(DbConnection) && type.BaseType?.IsAbstract == false)
        {
            type = type.BaseType;
        }

        return type.Name switch
        {
            "NpgsqlConnection" => new NpgsqlDriver(),
            "MySqlConnection" => new MySqlDriver(),
            "OdbcConnection" => new OdbcDriver(query.Connection),
            "OleDbConnection" => new OleDbDriver(query.Connection),
            "SqlConnection" => new SqlClientDriver(),
            "SqliteConnection" => new SqliteDriver(query),
            "SQLiteConnection" => new SystemSqliteDriver(query),
            "OracleConnection" => new OracleDriver(),
            _ => new Driver(),
        };
    }

    public virtual bool MayBeInTransaction(DatabaseQuery query) => query.Transaction is not null;

    /// <summary>A likely cause that the driver's own message doesn't name, and its fix.</summary>
    public virtual string? AdviceOn(Exception failure, DatabaseQuery query) => null;

    /// <summary>Any thread may call this.</summary>
    public virtual void Cancel(DbCommand command) => command.Cancel();

    public virtual DbCommand CreateCommand(DatabaseQuery query)
    {
        DatabaseQuery bindable = InOwnStyle(query);
        DbCommand command = query.Connection.CreateCommand();
        command.CommandText = bindable.Text;
        if (query.Transaction is not null)
        {
            command.Transaction = query.Transaction;
        }

        // A large read takes longer than the usual limit. One that the connection string set stays.
        if (command.CommandTimeout == UsualTimeoutSeconds)
        {
            command.CommandTimeout = 0;
        }

        foreach ((string? name, object? value) in bindable.Parameters)
        {
            DbParameter parameter = command.CreateParameter();
            if (name is not null)
            {
                parameter.ParameterName = name;
            }

            SetValue(parameter, value ?? DBNull.Value);
            command.Parameters.Add(parameter);
        }

        return command;
    }

    public virtual ColumnReader ReaderOf(ResultField field)
    {
        (DbDataReader row, int at) = (field.Reader, field.Ordinal);
        return field.ClrType?.Name switch
        {
            nameof(String) => Typed(field, LakeType.String, to => AppendText(row.GetString(at), to)),
            nameof(Char) => Typed(field, LakeType.String, to => AppendText(row.GetChar(at).ToString(), to)),
            nameof(Boolean) => Typed(field, LakeType.Bool, to => Append(row.GetBoolean(at), to)),
            nameof(Byte) => Typed(field, LakeType.Int, to => Append<int>(row.GetByte(at), to)),
            nameof(SByte) => Typed(field, LakeType.Int, to => Append<int>(row.GetFieldValue<sbyte>(at), to)),
            nameof(Int16) => Typed(field, LakeType.Int, to => Append<int>(row.GetInt16(at), to)),
            nameof(UInt16) => Typed(field, LakeType.Int, to => Append<int>(row.GetFieldValue<ushort>(at), to)),
            nameof(Int32) => Typed(field, LakeType.Int, to => Append(row.GetInt32(at), to)),
            nameof(UInt32) => Typed(field, LakeType.Long, to => Append<long>(row.GetFieldValue<uint>(at), to)),
            nameof(Int64) => Typed(field, LakeType.Long, to => Append(row.GetInt64(at), to)),
            nameof(UInt64) =>
                Typed(field, LakeType.Decimal(20, 0), to => Append<Int128>(row.GetFieldValue<ulong>(at), to)),
            nameof(BigInteger) =>
                Decimals(field, LakeType.Decimal(LakeType.MaxPrecision, 0), TextOf<BigInteger>(field)),
            nameof(Single) => Typed(field, LakeType.Double, to => Append(ForeignValues.Widen(row.GetFloat(at)), to)),
            nameof(Double) => Typed(field, LakeType.Double, to => Append(row.GetDouble(at), to)),
            nameof(Decimal) => DecimalReader(field),
            nameof(Guid) => Typed(field, LakeType.Guid, to => Append(row.GetGuid(at), to)),
            "Byte[]" => Typed(field, LakeType.Binary, to => AppendBytes(row.GetFieldValue<byte[]>(at), to)),
            nameof(DateOnly) => Typed(field, LakeType.Date, to =>
                AppendDate(row.GetFieldValue<DateOnly>(at).ToDateTime(TimeOnly.MinValue), to)),
            nameof(TimeOnly) => Typed(field, LakeType.Time, to => Append(row.GetFieldValue<TimeOnly>(at).Ticks, to)),
            nameof(DateTime) or nameof(DateTimeOffset) or nameof(TimeSpan) => ClockReader(field),
            _ => Refused(field, "has a type that LakeEtl has none for"),
        };
    }

    /// <summary>The query with its parameters by name or by position, as the driver needs them.</summary>
    protected virtual DatabaseQuery InOwnStyle(DatabaseQuery query) => query;

    protected virtual void SetValue(DbParameter parameter, object value) => parameter.Value = value;

    /// <summary>True if a column of <see cref="DateTime"/> values has no time of day.</summary>
    protected virtual bool IsDate(ResultField field) => field.TypeName == "date";

    protected virtual ColumnReader DecimalReader(ResultField field)
    {
        bool mayNotFit = field.DeclaredDecimal is not { Precision: <= NumberShape.InferredPrecision };
        return DecimalReader(field, () =>
        {
            decimal value = field.Reader.GetDecimal(field.Ordinal);
            return mayNotFit && FillsDecimal(value)
                ? throw new OverflowException("System.Decimal has no more digits, so it may have been rounded.")
                : value;
        });
    }

    protected ColumnReader DecimalReader(ResultField field, Func<decimal> read) => field.DeclaredDecimal is { } type
        ? Typed(field, type, to => AppendDecimal(read(), to))
        : Decimals(field, null, () => IsNull(field) ? null : read().ToString(CultureInfo.InvariantCulture));

    /// <param name="read">The current row's number as text, or null.</param>
    protected ColumnReader Decimals(ResultField field, LakeType? declared, Func<string?> read) => declared is null
        ? new UndeclaredDecimalColumn(field, AsText(field), read)
        : new ParsedColumn(field, declared, AsText(field), read);

    protected TypedColumn Typed(ResultField field, LakeType type, Func<ColumnBuilder, string?> append) =>
        new(field, type, AsText(field), append);

    protected RefusedColumn Refused(ResultField field, string reason) => new(field, reason, AsText(field));

    protected RefusedColumn RefusedInterval(ResultField field) =>
        Refused(field, "is an interval, which LakeEtl has no type for");

    protected string AsText(ResultField field) => $"CAST({field.Sql} AS {TextType})";

    protected static bool IsNull(ResultField field) => field.Reader.IsDBNull(field.Ordinal);

    protected static bool IsInterval(ResultField field) =>
        field.TypeName.StartsWith("interval", StringComparison.Ordinal);

    /// <summary>True if a property of the connection, which names its driver, has one of these words.</summary>
    protected static bool Mentions(DbConnection connection, string property, params string[] words) =>
        connection.GetType().GetProperty(property)?.GetValue(connection) is string name
        && Array.Exists(words, word => name.Contains(word, StringComparison.OrdinalIgnoreCase));

    /// <summary>True if the type's name says that its values are instants, or times with an offset.</summary>
    protected static bool HasZone(ResultField field) =>
        field.TypeName.EndsWith("tz", StringComparison.Ordinal)
        || (field.TypeName.Contains("zone", StringComparison.Ordinal)
            && !field.TypeName.Contains("without", StringComparison.Ordinal));

    private static Func<string?> TextOf<T>(ResultField field) where T : IFormattable => () =>
        IsNull(field)
            ? null
            : field.Reader.GetFieldValue<T>(field.Ordinal).ToString(null, CultureInfo.InvariantCulture);

    private ColumnReader ClockReader(ResultField field)
    {
        (DbDataReader row, int at) = (field.Reader, field.Ordinal);
        bool isFinerThanTicks =
            field.Scale is > TickDecimals and <= 12 || field.TypeName is "timestampns" or "timestamp_ns";
        bool isTimeOfDay = field.TypeName is "timetz" or "time with time zone";
        return field.ClrType!.Name switch
        {
            _ when IsInterval(field) => RefusedInterval(field),
            _ when isTimeOfDay => Refused(field, "is a time of day with an offset, which LakeEtl has no type for"),
            _ when isFinerThanTicks => Refused(field, "has more than seven decimals, and the driver drops the rest"),
            nameof(TimeSpan) => Typed(field, LakeType.Time, to => AppendTime(row.GetFieldValue<TimeSpan>(at), to)),
            nameof(DateTimeOffset) => Typed(field, LakeType.TimestampTz, to =>
                AppendTimestamp(row.GetFieldValue<DateTimeOffset>(at).UtcDateTime, to)),
            _ when HasZone(field) => Refused(field, "has a time zone, which the driver drops"),
            _ when IsDate(field) => Typed(field, LakeType.Date, to => AppendDate(row.GetDateTime(at), to)),
            _ => Typed(field, LakeType.Timestamp, to => AppendTimestamp(row.GetDateTime(at), to)),
        };
    }
}
