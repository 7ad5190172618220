using System.Data.Common;
using System.Globalization;
using System.Reflection;
using LakeEtl.Engine.Sql;

namespace LakeEtl.Engine.Databases;

/// <summary>
/// System.Data.Odbc. Its getters round decimals, drop the fraction of a time, and make today's date of one that they
/// can't read. So those types are read as the text that ODBC defines for them.
/// </summary>
internal sealed class OdbcDriver(DbConnection connection) : Driver
{
    /// <summary>PostgreSQL's driver reports this precision for a numeric without one.</summary>
    private const int AssumedPrecision = 28;

    /// <summary>PostgreSQL's driver gives this for the timestamp infinity.</summary>
    private const string LastSecond = "9999-12-31 23:59:59";

    /// <summary>How a message starts whose SQLSTATE is of the class "data exception".</summary>
    private const string DataException = "ERROR [22";

    private readonly bool _isPostgres = Mentions(connection, "Driver", "psqlodbc");

    public override bool IsSqlServer { get; } = Mentions(connection, "Driver", "msodbcsql", "sqlncli");

    public override SqlSyntax Syntax => _isPostgres ? SqlSyntax.DuckDb : base.Syntax;

    protected override string TextType => _isPostgres ? "text" : base.TextType;

    public override string? AdviceOn(Exception failure, DatabaseQuery query) =>
        failure.Message.Contains(DataException, StringComparison.Ordinal)
        && query.Parameters.Any(parameter => parameter.Value is DateTime clock && IsFinerThanMilliseconds(clock))
            ? DatabaseErrors.TimeWentAsText
            : null;

    public override ColumnReader ReaderOf(ResultField field) => field.ClrType?.Name switch
    {
        nameof(String) when _isPostgres && field.TypeName == "bool" => Parsed(field, LakeType.Bool),
        nameof(Double) when field.TypeName == "money" =>
            new RefusedColumn(field, "is rounded to a double by the driver", $"CAST({field.Sql} AS numeric)"),
        nameof(Decimal) => Decimals(field, DeclaredDecimal(field), TextOf(field)),
        nameof(TimeSpan) => Parsed(field, LakeType.Time),
        nameof(DateTime) when HasZone(field) => new RefusedColumn(
            field,
            "is shifted to the session's time zone by the driver, which drops the offset",
            $"{field.Sql} AT TIME ZONE 'UTC'"),
        nameof(DateTime) when IsDate(field) => Parsed(field, LakeType.Date),
        nameof(DateTime) when _isPostgres =>
            new ParsedColumn(field, LakeType.Timestamp, AsText(field), Finite(TextOf(field))),
        nameof(DateTime) => Parsed(field, LakeType.Timestamp),
        _ => base.ReaderOf(field),
    };

    protected override DatabaseQuery InOwnStyle(DatabaseQuery query) =>
        new QueryText(query.Text, Syntax).WithPositions(query);

    // ODBC has no type for an instant, and .NET would cut a timestamp to milliseconds and a time to seconds.
    protected override void SetValue(DbParameter parameter, object value) => parameter.Value = value switch
    {
        DateTimeOffset instant => instant.ToString("O"),
        DateTime clock when IsFinerThanMilliseconds(clock) =>
            clock.ToString("yyyy-MM-dd HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture),
        TimeSpan time when time.Ticks % TimeSpan.TicksPerSecond != 0 => time.ToString("c"),
        _ => value,
    };

    // A date is 10 characters long. Oracle's DATE, which has a time of day, is longer.
    protected override bool IsDate(ResultField field) => base.IsDate(field) && field.Precision is null or <= 10;

    private static bool IsFinerThanMilliseconds(DateTime clock) => clock.Ticks % TimeSpan.TicksPerMillisecond != 0;

    private static Func<string?> Finite(Func<string?> read) => () =>
    {
        string? text = read();
        return text == LastSecond ? throw new OverflowException($"{LastSecond}, as it also does for infinity.") : text;
    };

    /// <summary>A value can be fetched once, and IsDBNull would fetch it in the type that loses digits.</summary>
    private static Func<string?> TextOf(ResultField field)
    {
        (DbDataReader row, int at) = (field.Reader, field.Ordinal);
        const BindingFlags Hidden = BindingFlags.Instance | BindingFlags.NonPublic;
        if (row.GetType().GetMethod("internalGetString", Hidden, [typeof(int)]) is { } method)
        {
            Func<int, object> textOrNull = method.CreateDelegate<Func<int, object>>(row);
            return () => textOrNull(at) as string;
        }

        // The public way costs an exception for each null.
        return () =>
        {
            try
            {
                return row.GetString(at);
            }
            catch (InvalidCastException) when (row.IsDBNull(at))
            {
                return null;
            }
        };
    }

    private LakeType? DeclaredDecimal(ResultField field) =>
        _isPostgres && field.Precision == AssumedPrecision ? null : field.DeclaredDecimal;

    private ParsedColumn Parsed(ResultField field, LakeType type) => new(field, type, AsText(field), TextOf(field));
}
