using System.Data.Common;
using System.Globalization;

namespace LakeEtl.Engine.Databases;

/// <summary>Reads through Microsoft.Data.Sqlite.</summary>
internal class SqliteDriver(DatabaseQuery opened) : Driver
{
    private readonly bool _storesUtf8 = EncodingOf(opened) == "UTF-8";

    public override bool HasDeclaredSizes => false;

    public override DbCommand CreateCommand(DatabaseQuery query)
    {
        // Here the limit is only the wait for a locked file, which Ctrl+C can't end.
        using DbCommand usual = query.Connection.CreateCommand();
        DbCommand command = base.CreateCommand(query);
        command.CommandTimeout = usual.CommandTimeout;
        return command;
    }

    // The driver's own Cancel does nothing.
    public override void Cancel(DbCommand command)
    {
        object? handle = opened.Connection.GetType().GetProperty("Handle")?.GetValue(opened.Connection);
        handle?.GetType().Assembly.GetType("SQLitePCL.raw")?.GetMethod("sqlite3_interrupt")?.Invoke(null, [handle]);
    }

    // Closing a reader fetches nothing more, and an interrupt would also hit the user's other open readers.
    public override bool MayBeInTransaction(DatabaseQuery query) => true;

    public override ColumnReader ReaderOf(ResultField field)
    {
        (DbDataReader row, int at) = (field.Reader, field.Ordinal);
        return new SqliteColumn(field, () => StoredType(row.GetFieldType(at)), to =>
        {
            // The driver's string would end at a NUL, and hide bytes that are no text. Asking for it makes them UTF-8.
            if (!_storesUtf8)
            {
                _ = row.GetString(at);
            }

            return SqliteColumn.AppendUtf8(row.GetFieldValue<byte[]>(at), to);
        });
    }

    protected override DatabaseQuery InOwnStyle(DatabaseQuery query) =>
        new QueryText(query.Text, Syntax).WithNames(query);

    // The driver sends a decimal as text, which SQLite takes to be greater than any computed number.
    protected override void SetValue(DbParameter parameter, object value) => parameter.Value = value switch
    {
        decimal whole and >= long.MinValue and <= long.MaxValue when decimal.IsInteger(whole) => (long)whole,
        decimal number => double.Parse(number.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture),
        _ => value,
    };

    private static LakeType StoredType(Type value) => Type.GetTypeCode(value) switch
    {
        TypeCode.Int64 => LakeType.Long,
        TypeCode.Double => LakeType.Double,
        TypeCode.String => LakeType.String,
        _ => LakeType.Binary,
    };

    private static string? EncodingOf(DatabaseQuery query)
    {
        using DbCommand command = query.Connection.CreateCommand();
        command.CommandText = "PRAGMA encoding";
        return command.ExecuteScalar() as string;
    }
}
