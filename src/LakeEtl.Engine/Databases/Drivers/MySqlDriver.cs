using LakeEtl.Engine.Sql;
using static LakeEtl.Engine.Databases.DriverValues;

namespace LakeEtl.Engine.Databases;

/// <summary>Reads MySQL and MariaDB.</summary>
internal sealed class MySqlDriver : Driver
{
    public override SqlSyntax Syntax => SqlSyntax.Spark;

    protected override string TextType => "CHAR";

    public override ColumnReader ReaderOf(ResultField field) => field.ClrType?.Name switch
    {
        nameof(Boolean) => new RefusedColumn(
            field,
            "is a TINYINT(1), of which the driver makes true for any number but 0. "
            + "TreatTinyAsBoolean=false in the connection string gives the numbers of all such columns",
            $"{field.Sql} + 0"),
        nameof(Single) =>
            new RefusedColumn(field, "is rounded to six digits by the server", $"CAST({field.Sql} AS DOUBLE)"),
        _ when field.TypeName == "null" =>
            Typed(field, LakeType.String, to => AppendText(field.Reader.GetString(field.Ordinal), to)),
        _ => base.ReaderOf(field),
    };
}
