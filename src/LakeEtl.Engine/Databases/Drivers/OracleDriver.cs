using System.Data.Common;

namespace LakeEtl.Engine.Databases;

/// <summary>
/// Oracle's driver takes parameters by position unless told, and fetches none of a LONG. It calls a short decimal a
/// float, and an interval of months a whole number. Its DATE has a time of day.
/// </summary>
internal sealed class OracleDriver : Driver
{
    private const int WholeValue = -1;

    /// <summary>With either sign, it marks a FLOAT, or a NUMBER without a size.</summary>
    private const int NoScale = 127;

    public override DbCommand CreateCommand(DatabaseQuery query)
    {
        DbCommand command = base.CreateCommand(query);
        command.GetType().GetProperty("BindByName")?.SetValue(command, query.Parameters is [{ Name: not null }, ..]);
        command.GetType().GetProperty("InitialLONGFetchSize")?.SetValue(command, WholeValue);
        return command;
    }

    public override ColumnReader ReaderOf(ResultField field) => field.ClrType?.Name switch
    {
        _ when IsInterval(field) => RefusedInterval(field),
        nameof(Single) or nameof(Double) when HasDeclaredScale(field) => DecimalReader(field),
        _ => base.ReaderOf(field),
    };

    protected override bool IsDate(ResultField field) => false;

    private static bool HasDeclaredScale(ResultField field) =>
        field is { Precision: > 0, Scale: > -NoScale and < NoScale }
        && !field.TypeName.StartsWith("binary", StringComparison.Ordinal);
}
