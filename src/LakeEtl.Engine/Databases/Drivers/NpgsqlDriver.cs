using System.Data.Common;
using System.Reflection;
using LakeEtl.Engine.Sql;
using static LakeEtl.Engine.Databases.DriverValues;

namespace LakeEtl.Engine.Databases;

internal sealed class NpgsqlDriver : Driver
{
    private const string Infinite = "is infinite";

    public override SqlSyntax Syntax => SqlSyntax.DuckDb;

    protected override string TextType => "text";

    // A command takes part in its connection's transaction without being told of it.
    public override bool MayBeInTransaction(DatabaseQuery query) =>
        Hidden(Hidden(query.Connection, "Connector"), "TransactionStatus")?.ToString() != "Idle";

    public override ColumnReader ReaderOf(ResultField field)
    {
        (DbDataReader row, int at) = (field.Reader, field.Ordinal);
        return field.TypeName switch
        {
            "date" => Typed(field, LakeType.Date, to => AppendFinite(field, to)),
            "timestamp without time zone" => Typed(field, LakeType.Timestamp, to => AppendFinite(field, to)),
            "timestamp with time zone" => Typed(field, LakeType.TimestampTz, to => AppendFinite(field, to)),
            "time without time zone" =>
                Typed(field, LakeType.Time, to => AppendTime(row.GetFieldValue<TimeSpan>(at), to)),
            "money" => new RefusedColumn(
                field,
                "has the decimals of the server's locale, and the driver assumes two",
                $"CAST({field.Sql} AS numeric)"),
            "boolean[]" => List<bool?>(field, LakeType.Bool, (value, to) => Append(value!.Value, to)),
            "smallint[]" => List<short?>(field, LakeType.Int, (value, to) => Append<int>(value!.Value, to)),
            "integer[]" => List<int?>(field, LakeType.Int, (value, to) => Append(value!.Value, to)),
            "bigint[]" => List<long?>(field, LakeType.Long, (value, to) => Append(value!.Value, to)),
            "double precision[]" => List<double?>(field, LakeType.Double, (value, to) => Append(value!.Value, to)),
            "real[]" =>
                List<float?>(field, LakeType.Double, (value, to) => Append(ForeignValues.Widen(value!.Value), to)),
            "uuid[]" => List<Guid?>(field, LakeType.Guid, (value, to) => Append(value!.Value, to)),
            "text[]" or "character varying[]" => List<string>(field, LakeType.String, AppendText),
            _ => base.ReaderOf(field),
        };
    }

    // The driver throws for a number that System.Decimal can't hold, and never rounds.
    protected override ColumnReader DecimalReader(ResultField field) =>
        DecimalReader(field, () => field.Reader.GetDecimal(field.Ordinal));

    // The driver marks a position as $1, and a question mark is one of PostgreSQL's operators.
    protected override DatabaseQuery InOwnStyle(DatabaseQuery query) =>
        query.Text.Contains("$1", StringComparison.Ordinal)
            ? query
            : new QueryText(query.Text, Syntax).WithNames(query);

    protected override void SetValue(DbParameter parameter, object value) =>
        parameter.Value = value is DateTimeOffset instant ? instant.ToUniversalTime() : value;

    private static object? Hidden(object? target, string property) =>
        target?.GetType().GetProperty(property, BindingFlags.Instance | BindingFlags.NonPublic)?.GetValue(target);

    /// <summary>The driver gives infinity as the last <see cref="DateTime"/>, and -infinity as the first.</summary>
    private static string? AppendFinite(ResultField field, ColumnBuilder builder)
    {
        (DbDataReader row, int at) = (field.Reader, field.Ordinal);
        DateTime value = row.GetDateTime(at);
        if (builder.Type.Kind == LakeKind.Date)
        {
            bool isInfiniteDay = value.Date == DateTime.MaxValue.Date || value == DateTime.MinValue;
            return isInfiniteDay && row.GetFieldValue<int>(at) is int.MinValue or int.MaxValue
                ? Infinite
                : AppendDate(value, builder);
        }

        if (value == DateTime.MaxValue || (value == DateTime.MinValue && row.GetFieldValue<long>(at) == long.MinValue))
        {
            return Infinite;
        }

        // The driver's legacy mode gives an instant in this machine's time.
        return AppendTimestamp(value.Kind == DateTimeKind.Local ? value.ToUniversalTime() : value, builder);
    }

    private TypedColumn List<T>(ResultField field, LakeType element, Func<T, ColumnBuilder, string?> append) =>
        Typed(field, LakeType.List(element), list =>
        {
            ColumnBuilder elements = list.Children[0];
            foreach (T? value in field.Reader.GetFieldValue<T?[]>(field.Ordinal))
            {
                if (value is null)
                {
                    elements.AppendNull();
                }
                else if (append(value, elements) is { } reason)
                {
                    return reason;
                }
            }

            list.EndValue();
            return null;
        });
}
