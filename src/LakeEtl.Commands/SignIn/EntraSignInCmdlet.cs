using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using LakeEtl.Engine.SignIn;
using Federation = LakeEtl.Engine.SignIn.FederatedToken;

namespace LakeEtl.Commands.SignIn;

/// <summary>
/// A cmdlet that takes the Entra sign-in choices. They belong to every parameter set, and are checked here.
/// </summary>
public abstract class EntraSignInCmdlet : LakeCmdlet
{
    private static readonly string[] Choices =
    [
        nameof(Credential), nameof(Certificate), nameof(ManagedIdentity), nameof(AccessToken), nameof(UseDeviceCode),
        nameof(AzContext), nameof(WorkloadIdentity), nameof(FederatedToken),
    ];

    private static readonly string[] Details = [nameof(TenantId), nameof(ClientId), nameof(ServiceConnectionId)];

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? TenantId { get; set; }

    [Parameter]
    [ValidateNotNull]
    [Credential]
    public PSCredential? Credential { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? ClientId { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public object? Certificate { get; set; }

    [Parameter]
    public SwitchParameter ManagedIdentity { get; set; }

    [Parameter]
    [ValidateNotNull]
    [Secret]
    public object? AccessToken { get; set; }

    [Parameter]
    public SwitchParameter UseDeviceCode { get; set; }

    [Parameter]
    [ValidateNotNull]
    public object? AzContext { get; set; }

    [Parameter]
    public SwitchParameter WorkloadIdentity { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? ServiceConnectionId { get; set; }

    [Parameter]
    [ValidateNotNull]
    [Secret]
    public object? FederatedToken { get; set; }

    [Parameter]
    [ValidateSet("AzureCloud", "AzureUSGovernment", "AzureChinaCloud")]
    public string? Environment { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? AuthorityHost { get; set; }

    /// <summary>The cloud that -Environment names. Override it to infer one from a host name.</summary>
    private protected virtual AzureCloud Cloud =>
        AzureCloud.All.FirstOrDefault(cloud => cloud.Name.Equals(Environment, StringComparison.OrdinalIgnoreCase))
        ?? AzureCloud.Public;

    private protected Authority Authority =>
        new(
            Cloud,
            AuthorityHost
            ?? (Environment is null && System.Environment.GetEnvironmentVariable("AZURE_AUTHORITY_HOST") is [_, ..] host
                ? host
                : null));

    /// <summary>The names of the sign-in parameters that were given, less -Environment and -AuthorityHost.</summary>
    private protected string[] EntraParameters => [.. Choices.Concat(Details).Where(IsGiven)];

    /// <summary>
    /// Signs in as the parameters say, or with none as the ambient identity. Gets a first token, so that a mistake
    /// shows now.
    /// </summary>
    private protected EntraSignIn SignInFor(string scope)
    {
        EntraSignIn signIn = Choose(scope);
        Run.Wait(signIn.GetTokenAsync(scope, Cancellation));
        return signIn;
    }

    private EntraSignIn Federate(Federation source) => EntraSignIn.WithFederation(
        Authority,
        Needed(TenantId ?? source.TenantId, nameof(TenantId)),
        Needed(ClientId ?? source.ClientId, nameof(ClientId)),
        source);

    private EntraSignIn Choose(string scope)
    {
        Authority authority = Authority;
        return Array.FindAll(Choices, IsGiven) switch
        {
            [string first, string second, ..] =>
                throw Invalid($"-{first} and -{second} are two ways to sign in. Give one of them."),
            [nameof(WorkloadIdentity)] => Federate(Federation.OfHost(Cloud, ServiceConnectionId)),
            _ when ServiceConnectionId is not null =>
                throw Invalid("-ServiceConnectionId goes with -WorkloadIdentity."),
            [nameof(FederatedToken)] => Federate(GivenFederation()),
            [nameof(Certificate)] =>
                EntraSignIn.WithCertificate(
                    authority,
                    Needed(TenantId, nameof(TenantId)),
                    Needed(ClientId, nameof(ClientId)),
                    LoadCertificate()),
            [nameof(ManagedIdentity)] => EntraSignIn.WithManagedIdentity(authority, ClientId),
            [nameof(UseDeviceCode)] => EntraSignIn.WithDeviceCode(authority, TenantId, ClientId, scope, Run),
            _ when ClientId is not null => throw Invalid(
                "-ClientId goes with -Certificate, -ManagedIdentity, -WorkloadIdentity, -FederatedToken or "
                + "-UseDeviceCode. With -Credential, the client id is the user name."),
            [nameof(Credential)] =>
                EntraSignIn.WithSecret(
                    authority,
                    Needed(TenantId, nameof(TenantId)),
                    Credential!.UserName,
                    Arguments.ToSecret(Credential, nameof(Credential))),
            [nameof(AzContext)] => ScriptedTokens.FromAz(AzContext!, TenantId, SessionState, Cloud),
            [nameof(AccessToken)] when Arguments.Unwrap(AccessToken) is ScriptBlock block =>
                ScriptedTokens.FromBlock(block, SessionState, Cloud),
            [nameof(AccessToken)] =>
                EntraSignIn.WithToken(Cloud, Arguments.ToSecret(AccessToken!, nameof(AccessToken))),
            _ => ChooseAmbient(scope),
        };
    }

    /// <summary>
    /// The session's Az context ranks after the host's own identity, and before what tools have saved.
    /// </summary>
    private EntraSignIn ChooseAmbient(string scope)
    {
        if (EntraSignIn.IsNamedByEnvironment || ScriptedTokens.FindAzContext(SessionState) is not { } context)
        {
            return EntraSignIn.Ambient(Authority, TenantId);
        }

        EntraSignIn ofHost = EntraSignIn.Ambient(Authority, TenantId, withTools: false);
        try
        {
            Run.Wait(ofHost.GetTokenAsync(scope, Cancellation));
            Run.Verbose("Signed in as this host's managed identity. To use the Az context instead, give -AzContext.");
            return ofHost;
        }
        catch (LakeException)
        {
            return ScriptedTokens.FromAz(context, TenantId, SessionState, Cloud);
        }
    }

    private Federation GivenFederation()
    {
        if (Arguments.Unwrap(FederatedToken) is ScriptBlock block)
        {
            return ScriptedTokens.FederatedFromBlock(block, SessionState, Cloud);
        }

        string text = Arguments.Unwrap(FederatedToken) is FileInfo file
            ? file.FullName
            : Arguments.ToSecret(FederatedToken!, nameof(FederatedToken));
        if (EntraToken.IsJwt(text))
        {
            return Federation.Named("a given token", _ => Task.FromResult(text));
        }

        return FindFile(text) is { } path ? Federation.InFile(path) : throw Invalid(
            "-FederatedToken is no JWT and names no file. "
            + "Give the token, its file's path, or a script block that gets it.");
    }

    // PowerShell's own errors would quote the text, which may be a secret.
    private string? FindFile(string text)
    {
        try
        {
            return GetUnresolvedProviderPathFromPSPath(text) is var path && File.Exists(path) ? path : null;
        }
        catch (Exception error) when (error is SessionStateException or ArgumentException)
        {
            return null;
        }
    }

    private X509Certificate2 LoadCertificate()
    {
        X509Certificate2 certificate =
            Arguments.Unwrap(Certificate) as X509Certificate2 ?? FindCertificate(Arguments.ToText(Certificate));
        return certificate.HasPrivateKey
            ? certificate
            : throw Invalid(
                $"The certificate '{certificate.Subject}' comes without its private key, which signing in needs.");
    }

    private X509Certificate2 FindCertificate(string text)
    {
        bool isThumbprint = text.Length == 40 && text.All(char.IsAsciiHexDigit);
        try
        {
            if (isThumbprint)
            {
                using var store = new X509Store(StoreName.My, StoreLocation.CurrentUser, OpenFlags.ReadOnly);
                return store.Certificates.Find(X509FindType.FindByThumbprint, text, validOnly: false).FirstOrDefault()
                    ?? throw Invalid(
                        $"The current user's certificate store has no certificate with the thumbprint {text}.");
            }

            // The text is not quoted in an error: it may be the key itself.
            string path = GetUnresolvedProviderPathFromPSPath(text);
            return !File.Exists(path) ? throw Invalid(
                "-Certificate names no file. "
                + "Give a certificate object, a thumbprint, or the path of a PEM or PFX file.")
                : File.ReadAllText(path).Contains("-----BEGIN", StringComparison.Ordinal)
                    ? X509Certificate2.CreateFromPemFile(path)
                : new X509Certificate2(path);
        }
        catch (CryptographicException error)
        {
            throw Invalid(
                $"The certificate could not be loaded: {error.Message} A PEM file must hold the key too. "
                + "Open a PFX file that has a password with Get-PfxCertificate.");
        }
    }

    private bool IsGiven(string parameter) =>
        IsBound(parameter) && MyInvocation.BoundParameters[parameter] is not SwitchParameter { IsPresent: false };

    private static string Needed(string? value, string parameter) =>
        value ?? throw Invalid($"Signing in as a service principal needs -{parameter}.");

    private static LakeException Invalid(string message) => SignInErrors.InvalidSignIn.With(message);
}
