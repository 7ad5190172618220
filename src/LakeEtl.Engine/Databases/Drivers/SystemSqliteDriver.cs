using System.Data.Common;
using System.Reflection;

namespace LakeEtl.Engine.Databases;

/// <summary>System.Data.SQLite, which tells a value's own type only through a method of its own.</summary>
internal sealed class SystemSqliteDriver(DatabaseQuery opened) : SqliteDriver(opened)
{
    public override void Cancel(DbCommand command) => command.Cancel();

    public override ColumnReader ReaderOf(ResultField field)
    {
        (DbDataReader row, int at) = (field.Reader, field.Ordinal);
        MethodInfo? method = row.GetType().GetMethod("GetFieldAffinity", [typeof(int)]);
        if (method is null)
        {
            throw DatabaseErrors.InexactColumn.With(
                "This System.Data.SQLite is too old to tell what type a value has. Use a newer one.");
        }

        Func<int, int> affinityOf = method.CreateDelegate<Func<int, int>>(row);
        return new SqliteColumn(
            field, () => StoredType(affinityOf(at)), to => DriverValues.AppendText(row.GetString(at), to));
    }

    // The numbers are SQLite's own codes for its storage classes.
    private static LakeType StoredType(int affinity) => affinity switch
    {
        1 => LakeType.Long,
        2 => LakeType.Double,
        3 => LakeType.String,
        _ => LakeType.Binary,
    };
}
