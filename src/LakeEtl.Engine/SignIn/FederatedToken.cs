namespace LakeEtl.Engine.SignIn;

/// <summary>
/// A source of the tokens by which another issuer vouches for an application. They last only minutes, so each renewal
/// of an access token asks for a new one.
/// </summary>
/// <param name="origin">The issuer's name for the middle of a message, such as "GitHub Actions".</param>
public sealed class FederatedToken(string origin, Func<CancellationToken, Task<string>> request)
{
    public string Origin => origin;

    /// <summary>The tenant that the host names, if any.</summary>
    public string? TenantId { get; private init; }

    /// <summary>The application that the host names, if any.</summary>
    public string? ClientId { get; private init; }

    /// <summary>The token of the pipeline job or the pod that this runs in.</summary>
    public static FederatedToken OfHost(AzureCloud cloud, string? serviceConnectionId)
    {
        if (serviceConnectionId is null && Variable("AZURE_FEDERATED_TOKEN_FILE") is { } path)
        {
            return InFile(path);
        }

        if (serviceConnectionId is null && Variable("ACTIONS_ID_TOKEN_REQUEST_URL") is { } gitHub)
        {
            return OfGitHub(gitHub, cloud);
        }

        return Variable("SYSTEM_OIDCREQUESTURI") is { } devOps
            ? OfAzurePipelines(devOps, serviceConnectionId)
            : throw Invalid(
                "-WorkloadIdentity found no source of tokens. "
                + "In GitHub Actions, give the job the permission 'id-token: write'. "
                + "Azure Pipelines sets SYSTEM_OIDCREQUESTURI, and Kubernetes AZURE_FEDERATED_TOKEN_FILE. "
                + "Anywhere else, use -FederatedToken.");
    }

    /// <summary>The file is read again each time, since its owner replaces the token.</summary>
    public static FederatedToken InFile(string path) => Named("a token file", async cancellation =>
    {
        try
        {
            return await File.ReadAllTextAsync(path, cancellation).ConfigureAwait(false);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw SignInErrors.SignInFailed.With($"The federated token's file can't be read: {error.Message}");
        }
    });

    /// <summary>Makes a source with the tenant and application of the variables that Azure's tools read.</summary>
    public static FederatedToken Named(string origin, Func<CancellationToken, Task<string>> request) =>
        new(origin, request) { TenantId = Variable("AZURE_TENANT_ID"), ClientId = Variable("AZURE_CLIENT_ID") };

    // Only a JWT is passed on, so that a wrong file's contents stay on this machine.
    internal async Task<string> GetAsync(CancellationToken cancellation)
    {
        string token = await request(cancellation).ConfigureAwait(false);
        return EntraToken.IsJwt(token) ? token.Trim() : throw SignInErrors.SignInFailed.With(
            $"What came from {origin} is not a federated token. It must be one JWT, and nothing else.");
    }

    private static FederatedToken OfGitHub(string address, AzureCloud cloud)
    {
        const string Origin = "GitHub Actions";
        const string Fix = "Give the job the permission 'id-token: write'.";
        Uri target = WithQuery(address, $"audience={Uri.EscapeDataString(cloud.ExchangeAudience)}", Origin);
        string jobToken = JobToken("ACTIONS_ID_TOKEN_REQUEST_TOKEN", Fix);
        return Named(Origin, async cancellation =>
            TokenIn(await JsonService.SendAsync(HttpMethod.Get, target, jobToken, cancellation), "value", Origin, Fix));
    }

    // The tasks AzurePowerShell and AzureCLI set the AZURESUBSCRIPTION variables.
    private static FederatedToken OfAzurePipelines(string address, string? connection)
    {
        const string Origin = "Azure Pipelines";
        const string Fix = "Check that the service connection's id is right, and that a task of this job names it.";
        string? ofTask = Variable("AZURESUBSCRIPTION_SERVICE_CONNECTION_ID");
        connection ??= ofTask ?? throw Invalid(
            "In Azure Pipelines, -WorkloadIdentity needs -ServiceConnectionId, or an AzurePowerShell task around it.");
        Uri target =
            WithQuery(address, $"api-version=7.1&serviceConnectionId={Uri.EscapeDataString(connection)}", Origin);
        string jobToken =
            JobToken("SYSTEM_ACCESSTOKEN", "Add 'SYSTEM_ACCESSTOKEN: $(System.AccessToken)' to the step's env.");
        string prefix = connection.Equals(ofTask, StringComparison.OrdinalIgnoreCase) ? "AZURESUBSCRIPTION" : "AZURE";
        return new(Origin, async cancellation =>
            TokenIn(
                await JsonService.SendAsync(HttpMethod.Post, target, jobToken, cancellation), "oidcToken", Origin, Fix))
        {
            TenantId = Variable($"{prefix}_TENANT_ID"),
            ClientId = Variable($"{prefix}_CLIENT_ID"),
        };
    }

    private static string TokenIn(JsonReply reply, string property, string origin, string fix) =>
        JsonReply.TextOf(reply.Body, property) ?? throw SignInErrors.SignInFailed.With(
            $"{origin} gave no federated token: {reply.Problem ?? "its reply has none"}. {fix}");

    private static Uri WithQuery(string address, string query, string origin) =>
        Uri.TryCreate($"{address}{(address.Contains('?') ? '&' : '?')}{query}", UriKind.Absolute, out Uri? target)
            ? target
            : throw Invalid($"The variable in which {origin} names its token endpoint holds no address.");

    private static string JobToken(string variable, string fix) =>
        EntraToken.Parse(Variable(variable) ?? "", DateTimeOffset.MaxValue)?.Value
        ?? throw Invalid($"The variable {variable} holds no token. {fix}");

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is [_, ..] value ? value : null;

    private static LakeException Invalid(string message) => SignInErrors.InvalidSignIn.With(message);
}
