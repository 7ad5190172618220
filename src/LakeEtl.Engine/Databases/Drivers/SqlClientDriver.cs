using System.Data;
using System.Data.Common;
using System.Data.SqlTypes;

namespace LakeEtl.Engine.Databases;

/// <summary>Microsoft.Data.SqlClient and System.Data.SqlClient, in whichever version the user has loaded.</summary>
internal sealed class SqlClientDriver : Driver
{
    public override bool IsSqlServer => true;

    protected override string TextType => "nvarchar(max)";

    protected override DatabaseQuery InOwnStyle(DatabaseQuery query) =>
        new QueryText(query.Text, Syntax).WithNames(query);

    protected override void SetValue(DbParameter parameter, object value)
    {
        parameter.Value = value;

        // The default is datetime, which rounds to 1/300 of a second.
        if (value is DateTime)
        {
            parameter.DbType = DbType.DateTime2;
        }
    }

    protected override ColumnReader DecimalReader(ResultField field)
    {
        decimal Read() => field.Reader.GetDecimal(field.Ordinal);
        string? ReadText() => IsNull(field) ? null : field.Reader.GetFieldValue<SqlDecimal>(field.Ordinal).ToString();
        return field switch
        {
            { TypeName: "money" } => DecimalReader(field with { Precision = 19, Scale = 4 }, Read),
            { TypeName: "smallmoney" } => DecimalReader(field with { Precision = 10, Scale = 4 }, Read),
            { DeclaredDecimal.Precision: <= NumberShape.InferredPrecision } => DecimalReader(field, Read),
            _ => Decimals(field, field.DeclaredDecimal, ReadText),
        };
    }
}
