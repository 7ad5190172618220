using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;
using Azure.Core;
using Azure.Identity;

namespace LakeEtl.Engine.SignIn;

/// <summary>
/// A Microsoft Entra identity. It holds the credential and renews its tokens, so a job can outlive any one of them.
/// </summary>
public sealed partial class EntraSignIn
{
    private const string AmbientFix = "Run Connect-AzAccount in this session, or az login. "
        + "In a pipeline use -WorkloadIdentity, in Azure -ManagedIdentity, and at a prompt -UseDeviceCode.";

    private readonly TokenCache _tokens;

    /// <param name="request">Gets a new token for a scope. It is called on any thread, one call at a time.</param>
    public EntraSignIn(string description, AzureCloud cloud, Func<string, CancellationToken, Task<EntraToken>> request)
    {
        Description = description;
        Cloud = cloud;
        _tokens = new TokenCache(request);
    }

    /// <summary>True if environment variables say who the ambient identity is.</summary>
    public static bool IsNamedByEnvironment => Array.Exists(
        [
            "AZURE_CLIENT_SECRET", "AZURE_CLIENT_CERTIFICATE_PATH", "AZURE_PASSWORD", "AZURE_FEDERATED_TOKEN_FILE",
            "AZURE_TOKEN_CREDENTIALS",
        ],
        (string name) => Environment.GetEnvironmentVariable(name) is [_, ..]);

    /// <summary>Who signs in, fit for the middle of a message: "service principal 1f0c...".</summary>
    public string Description { get; }

    public AzureCloud Cloud { get; }

    public static EntraSignIn WithSecret(Authority authority, string tenantId, string clientId, string secret) => From(
        $"service principal {clientId}", authority,
        "Check -TenantId, and that -Credential holds the application's client id and the value (not the id) of a "
        + "secret that has not expired.",
        new ClientSecretCredential(
            Checked(tenantId),
            clientId,
            secret,
            authority.Configure(new ClientSecretCredentialOptions { DisableInstanceDiscovery = authority.IsCustom })));

    public static EntraSignIn WithCertificate(
        Authority authority, string tenantId, string clientId, X509Certificate2 certificate) => From(
            $"service principal {clientId}", authority,
            "Check -TenantId and -ClientId, and that the certificate is registered with the application and "
            + "has not expired.",
            new ClientCertificateCredential(
                Checked(tenantId),
                clientId,
                certificate,
                authority.Configure(
                    new ClientCertificateCredentialOptions { DisableInstanceDiscovery = authority.IsCustom })));

    public static EntraSignIn WithManagedIdentity(Authority authority, string? clientId) => From(
        clientId is null ? "managed identity" : $"managed identity {clientId}", authority,
        "Check that this runs in Azure and that the identity is turned on. A user-assigned identity needs -ClientId.",
        new ManagedIdentityCredential(authority.Configure(
            new ManagedIdentityCredentialOptions(
                clientId is null
                    ? ManagedIdentityId.SystemAssigned
                    : ManagedIdentityId.FromUserAssignedClientId(clientId)))));

    public static EntraSignIn WithFederation(
        Authority authority, string tenantId, string clientId, FederatedToken source)
    {
        var options = new ClientAssertionCredentialOptions { DisableInstanceDiscovery = authority.IsCustom };
        return From(
            $"service principal {clientId} through {source.Origin}",
            authority,
            "Check -TenantId and -ClientId, that a federated credential of the application has this token's issuer and "
            + "subject, and that the token is new: they last only minutes.",
            new ClientAssertionCredential(Checked(tenantId), clientId, source.GetAsync, authority.Configure(options)));
    }

    /// <summary>Environment variables, a workload or managed identity, or what a developer tool has saved.</summary>
    /// <param name="withTools">Whether to ask tools such as the Azure CLI, each in a process of its own.</param>
    public static EntraSignIn Ambient(Authority authority, string? tenantId, bool withTools = true)
    {
        DefaultAzureCredentialOptions options =
            authority.Configure(new DefaultAzureCredentialOptions { DisableInstanceDiscovery = authority.IsCustom });
        if (tenantId is not null)
        {
            options.TenantId = Checked(tenantId);
        }

        if (!withTools)
        {
            options.ExcludeVisualStudioCredential = options.ExcludeVisualStudioCodeCredential = true;
            options.ExcludeAzureCliCredential = options.ExcludeAzureDeveloperCliCredential = true;
            options.ExcludeAzurePowerShellCredential = options.ExcludeBrokerCredential = true;
        }

        return From("ambient sign-in", authority, AmbientFix, new DefaultAzureCredential(options));
    }

    /// <summary>Shows a code and waits until the user has entered it. Later tokens come without a prompt.</summary>
    public static EntraSignIn WithDeviceCode(
        Authority authority, string? tenantId, string? clientId, string scope, RunContext context)
    {
        const string Fix = "Connect again, and enter the code before it expires.";
        DeviceCodeCredentialOptions options = authority.Configure(new DeviceCodeCredentialOptions
        {
            TenantId = tenantId is null ? null : Checked(tenantId),
            DisableInstanceDiscovery = authority.IsCustom,
            DisableAutomaticAuthentication = true,
            DeviceCodeCallback = (code, _) => Task.Run(() => context.Warn(code.Message), CancellationToken.None),
        });
        options.ClientId = clientId ?? options.ClientId;
        var credential = new DeviceCodeCredential(options);
        AuthenticationRecord user = context.Wait(Task.Run(() =>
            Explained(
                () => credential.AuthenticateAsync(new TokenRequestContext([scope]), context.Cancellation),
                "device code",
                Fix,
                context.Cancellation)));
        return From($"user {user.Username}", authority, Fix, credential);
    }

    public static EntraSignIn WithToken(AzureCloud cloud, string accessToken)
    {
        EntraToken token = EntraToken.Parse(accessToken, DateTimeOffset.MaxValue)
            ?? throw SignInErrors.InvalidSignIn.With(
                "-AccessToken is empty, or has characters that no token has. Pass the token alone.");
        return new EntraSignIn(
            "access token",
            cloud,
            (_, _) => token.ExpiresOn > DateTimeOffset.UtcNow
                ? Task.FromResult(token)
                : throw SignInErrors.GivenTokenExpired(token.ExpiresOn));
    }

    /// <param name="scope">A scope such as <c>https://storage.azure.com/.default</c>.</param>
    public Task<EntraToken> GetTokenAsync(string scope, CancellationToken cancellation) =>
        _tokens.GetAsync(scope, cancellation);

    /// <inheritdoc cref="GetTokenAsync"/>
    public EntraToken GetToken(string scope, CancellationToken cancellation) =>
        GetTokenAsync(scope, cancellation).GetAwaiter().GetResult();

    /// <summary>Drops the token held for a scope, after a service has refused it.</summary>
    public void Forget(string scope) => _tokens.Forget(scope);

    public override string ToString() => Description;

    private static EntraSignIn From(string description, Authority authority, string fix, TokenCredential credential) =>
        new(description, authority.Cloud, (scope, cancellation) => Task.Run(() => Explained(
            async () =>
            {
                AccessToken token = await credential.GetTokenAsync(new TokenRequestContext([scope]), cancellation);
                return new EntraToken(token.Token, token.ExpiresOn);
            },
            description, fix, cancellation)));

    // The library's exception is left behind: it can hold whole requests and replies.
    private static async Task<T> Explained<T>(
        Func<Task<T>> request, string who, string fix, CancellationToken cancellation)
    {
        try
        {
            return await request();
        }
        catch (AuthenticationFailedException error)
        {
            cancellation.ThrowIfCancellationRequested();
            if (OwnCauseOf(error) is { } cause)
            {
                throw cause;
            }

            string reason = EntraReason().Match(error.ToString()) is { Success: true } match
                ? match.Value
                : error.Message.Split('\n')[0];
            throw SignInErrors.SignInFailed.With(
                $"Could not sign in ({who}): {reason.Trim().TrimEnd('.', ':')}. {fix}");
        }
    }

    // The library wraps what a federated token's source throws.
    private static LakeException? OwnCauseOf(Exception? error) =>
        error is null or LakeException ? (LakeException?)error : OwnCauseOf(error.InnerException);

    private static string Checked(string tenantId) =>
        tenantId.All(character => char.IsAsciiLetterOrDigit(character) || character is '-' or '.')
            ? tenantId
            : throw SignInErrors.InvalidSignIn.With(
                "-TenantId must be the tenant's id or its domain, such as contoso.onmicrosoft.com.");

    [GeneratedRegex(@"AADSTS\d+:.*?(?= Trace ID:|[\r\n""]|$)")]
    private static partial Regex EntraReason();
}
