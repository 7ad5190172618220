using LakeEtl.Commands.Lake;
using LakeEtl.Commands.SignIn;
using LakeEtl.Engine.SignIn;
using LakeEtl.Engine.Tables.TSql;

namespace LakeEtl.Commands.Warehouses;

/// <summary>This is a cmdlet that is told where a T-SQL database is and how to sign in to it.</summary>
public abstract class SqlServerCmdlet : EntraSignInCmdlet
{
    private protected const string ServerSet = "Server";
    private protected const string ConnectionStringSet = "ConnectionString";

    private string _host = "";

    [Parameter(Mandatory = true, Position = 0, ParameterSetName = ServerSet)]
    [Alias("Se", "Ser", "Serv")]
    public string? Server { get; set; }

    [Parameter(Mandatory = true, Position = 1, ParameterSetName = ServerSet)]
    public string? Database { get; set; }

    [Parameter(Mandatory = true, ParameterSetName = ConnectionStringSet)]
    [Secret]
    public object? ConnectionString { get; set; }

    [Parameter(ParameterSetName = ServerSet)]
    [Parameter(ParameterSetName = ConnectionStringSet)]
    public SwitchParameter TrustServerCertificate { get; set; }

    [Parameter(ParameterSetName = ServerSet)]
    [Parameter(ParameterSetName = ConnectionStringSet)]
    public SqlEngine? Engine { get; set; }

    [Parameter(ParameterSetName = ServerSet)]
    [Parameter(ParameterSetName = ConnectionStringSet)]
    [ValidateNotNull]
    public Uri? FabricApi { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object? StagingPath { get; set; }

    private protected override AzureCloud Cloud =>
        Environment is null && CloudOfHost() is { } cloud ? cloud : base.Cloud;

    private protected LakePath? ResolveStagingPath() =>
        StagingPath is null ? null : new PathResolver(SessionState).Literal(StagingPath);

    private protected SqlEndpoint CreateEndpoint(int maxRetries)
    {
        SqlSettings settings = ConnectionString is null
            ? SqlSettings.For(Server!, Database!)
            : SqlSettings.Parse(Arguments.ToSecret(ConnectionString, nameof(ConnectionString)));
        _host = settings.Host;
        if (TrustServerCertificate)
        {
            settings.TrustServerCertificate();
        }

        if (FabricApi is not null && !(FabricApi.IsAbsoluteUri && Authority.IsPrivateRoute(FabricApi)))
        {
            throw CommandErrors.InvalidArgument.With(
                "-FabricApi must be an https address, such as https://api.fabric.microsoft.com.");
        }

        return new SqlEndpoint(settings, ChooseSignIn(settings), FabricApi) { MaxRetries = maxRetries };
    }

    private AzureCloud? CloudOfHost() => AzureCloud.All.FirstOrDefault(cloud =>
        cloud != AzureCloud.Public
            && _host.EndsWith(cloud.StorageSuffix["core".Length..], StringComparison.OrdinalIgnoreCase));

    /// <summary>The result is null for a SQL login or integrated security.</summary>
    private EntraSignIn? ChooseSignIn(SqlSettings settings)
    {
        bool namesLogin =
            settings.User.Length > 0 || settings.UsesIntegratedSecurity || settings.SignIn != SqlSignInChoice.None;
        if (namesLogin
            && EntraParameters.FirstOrDefault(name =>
                name != nameof(TenantId) || settings.SignIn == SqlSignInChoice.None) is { } second)
        {
            throw SignInErrors.InvalidSignIn.With(
                $"The connection string says how to sign in, and so does -{second}. Give one of them.");
        }

        if (settings.SignIn != SqlSignInChoice.None)
        {
            return SignInAsStringSays(settings);
        }

        if (EntraParameters is [nameof(Credential)])
        {
            settings.UseLogin(Credential!.UserName, Arguments.ToSecret(Credential, nameof(Credential)));
            return null;
        }

        return namesLogin ? null : SignInFor(Cloud.SqlScope);
    }

    private EntraSignIn SignInAsStringSays(SqlSettings settings)
    {
        string? clientId = settings.User.Length > 0 ? settings.User : null;
        return settings.SignIn switch
        {
            SqlSignInChoice.ManagedIdentity => EntraSignIn.WithManagedIdentity(Authority, clientId),
            SqlSignInChoice.DeviceCode => EntraSignIn.WithDeviceCode(Authority, TenantId, null, Cloud.SqlScope, Run),
            SqlSignInChoice.ServicePrincipal
                when TenantId is not null && clientId is not null && settings.Password.Length > 0 =>
                EntraSignIn.WithSecret(Authority, TenantId, clientId, settings.Password),
            SqlSignInChoice.ServicePrincipal => throw SignInErrors.InvalidSignIn.With(
                "A service principal in a connection string needs its client id as the user, "
                + "its secret as the password, and -TenantId beside it."),
            _ => SignInFor(Cloud.SqlScope),
        };
    }
}
