using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.TSql;

namespace LakeEtl.Commands.Warehouses;

/// <summary>
/// It also takes a server's address, because what stops Connect-SynapsePool is among the things to check.
/// </summary>
[Cmdlet(VerbsDiagnostic.Test, "SynapsePool", DefaultParameterSetName = PoolSet)]
[OutputType(typeof(SynapsePoolCheck))]
public sealed class TestSynapsePool : SqlServerCmdlet
{
    private const string PoolSet = "Pool";

    [Parameter(ParameterSetName = PoolSet)]
    [ValidateNotNull]
    public object? Pool { get; set; }

    protected override void End()
    {
        if (ParameterSetName == PoolSet && EntraParameters is [string parameter, ..])
        {
            throw CommandErrors.InvalidArgument.With(
                $"-{parameter} goes with -Server or -ConnectionString. A connected pool has its sign-in.");
        }

        IEnumerable<PoolCheck> checks = ParameterSetName == PoolSet
            ? Check(PoolList.Resolve(Pool))
            : PoolChecks.Run(CreateEndpoint(maxRetries: 0), Engine, ResolveStagingPath(), Run);
        foreach (PoolCheck check in checks)
        {
            WriteObject(new SynapsePoolCheck
            {
                Check = check.Name,
                Passed = check.IsChecked ? check.Fix is null : null,
                Fix = check.Fix,
                NeededFor = check.NeededFor,
            });
        }
    }

    private IEnumerable<PoolCheck> Check(IWarehouse warehouse)
    {
        if (warehouse is TSqlWarehouse server)
        {
            return server.Check(ResolveStagingPath(), Run);
        }

        try
        {
            warehouse.ListTables(Run);
            return [new("File", "Everything", null)];
        }
        catch (LakeException error)
        {
            return [new("File", "Everything", error.Message)];
        }
    }
}
