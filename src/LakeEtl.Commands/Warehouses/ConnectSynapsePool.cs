using LakeEtl.Commands.Lake;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Embedded;
using LakeEtl.Engine.Tables.TSql;

namespace LakeEtl.Commands.Warehouses;

[Cmdlet(VerbsCommunications.Connect, "SynapsePool", DefaultParameterSetName = ServerSet)]
[OutputType(typeof(SynapsePool))]
public sealed class ConnectSynapsePool : SqlServerCmdlet
{
    private const string PathSet = "Path";

    [Parameter(Mandatory = true, ParameterSetName = PathSet)]
    public object? Path { get; set; }

    [Parameter(ParameterSetName = ServerSet)]
    [Parameter(ParameterSetName = ConnectionStringSet)]
    [ValidateRange(0, 100)]
    public int MaxRetries { get; set; } = SqlEndpoint.DefaultRetries;

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    protected override void End()
    {
        SynapsePool pool = PoolList.Current.Add(ParameterSetName == PathSet ? ConnectFile() : ConnectServer());
        if (PassThru)
        {
            WriteObject(pool);
        }
    }

    // -StagingPath is not looked at: the embedded warehouse stages nothing.
    private IWarehouse ConnectFile()
    {
        if (EntraParameters is [string parameter, ..])
        {
            throw CommandErrors.InvalidArgument.With(
                $"-Path opens a file, which needs no sign-in. Leave out -{parameter}.");
        }

        return new PathResolver(SessionState).Literal(Path!) is { Storage: LocalStorage } file
            ? EmbeddedWarehouse.Connect(file.Address, Run)
            : throw CommandErrors.InvalidArgument.With(
                "An embedded warehouse must be a file on this machine. Fetch it with Copy-LakeFile first.");
    }

    private TSqlWarehouse ConnectServer()
    {
        LakePath? stagingPath = ResolveStagingPath();
        return TSqlWarehouse.Connect(CreateEndpoint(MaxRetries), Engine, stagingPath, Run);
    }
}
