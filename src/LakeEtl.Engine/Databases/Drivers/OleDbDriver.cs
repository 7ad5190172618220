using System.Data.Common;

namespace LakeEtl.Engine.Databases;

/// <summary>OLE DB takes parameters by position, whatever their names.</summary>
internal sealed class OleDbDriver(DbConnection connection) : Driver
{
    private readonly bool _isAccess = Mentions(connection, "Provider", "Microsoft.ACE", "Microsoft.Jet");

    public override bool IsSqlServer { get; } = Mentions(connection, "Provider", "MSOLEDBSQL", "SQLNCLI");

    // Cutting the fraction off unasked would change which rows a comparison finds.
    public override string? AdviceOn(Exception failure, DatabaseQuery query) =>
        _isAccess && query.Parameters.Any(parameter => HasFraction(parameter.Value))
            ? DatabaseErrors.AccessRefusesFractions
            : null;

    protected override DatabaseQuery InOwnStyle(DatabaseQuery query) =>
        new QueryText(query.Text, Syntax).WithPositions(query);

    private static bool HasFraction(object? value) =>
        value is DateTime clock && clock.Ticks % TimeSpan.TicksPerSecond != 0;
}
