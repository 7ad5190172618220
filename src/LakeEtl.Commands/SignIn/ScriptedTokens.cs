using System.Security;
using LakeEtl.Engine.SignIn;

namespace LakeEtl.Commands.SignIn;

/// <summary>Sign-ins whose tokens come from PowerShell: from a user's script block, or from the Az module.</summary>
internal static class ScriptedTokens
{
    // Given as an argument, the context can't be changed by a later Connect-AzAccount, or by another job in the
    // process.
    private const string AzRequest = """
        $request = $args[0]
        Get-AzAccessToken @request
        """;

    // This applies to a token that doesn't say when it expires.
    private static readonly TimeSpan AssumedLife = TimeSpan.FromMinutes(10);

    public static EntraSignIn FromBlock(ScriptBlock block, SessionState session, AzureCloud cloud)
    {
        const string Name = "The script block of -AccessToken";
        var script = new DetachedScript(block, session, Name);
        return new EntraSignIn("access token from a script block", cloud, async (scope, cancellation) =>
            ToToken(await script.RunAsync(ResourceOf(scope), cancellation).ConfigureAwait(false), Name));
    }

    public static FederatedToken FederatedFromBlock(ScriptBlock block, SessionState session, AzureCloud cloud)
    {
        const string Name = "The script block of -FederatedToken";
        var script = new DetachedScript(block, session, Name);
        return FederatedToken.Named("a script block", async cancellation =>
            ToToken(await script.RunAsync(cloud.ExchangeAudience, cancellation).ConfigureAwait(false), Name).Value);
    }

    /// <summary>
    /// The current context of the Az module. Null if the session has not loaded it, or is signed out.
    /// </summary>
    public static PSObject? FindAzContext(SessionState session)
    {
        if (ScriptSurroundings.FindLoaded("Get-AzContext", session) is null)
        {
            return null;
        }

        try
        {
            PSObject? context =
                session.InvokeCommand.InvokeScript("Get-AzContext -ErrorAction Ignore").FirstOrDefault();
            return AccountOf(context) is null ? null : context;
        }
        catch (RuntimeException error) when (error is not PipelineStoppedException)
        {
            // A broken Az module must not stand in the way of the other sources.
            return null;
        }
    }

    /// <param name="given">A context, or the profile that Connect-AzAccount returns.</param>
    public static EntraSignIn FromAz(object given, string? tenantId, SessionState session, AzureCloud cloud)
    {
        object context = PropertyOf(given, "Context") ?? given;
        string account = AccountOf(context) ?? throw SignInErrors.InvalidSignIn.With(
            "-AzContext takes what Get-AzContext or Connect-AzAccount returns.");
        string name = $"Get-AzAccessToken for {account}";
        var script = new DetachedScript(ScriptBlock.Create(AzRequest), session, name);
        return new EntraSignIn($"Az sign-in {account}", cloud, async (scope, cancellation) =>
        {
            var request = new System.Collections.Hashtable
            {
                ["ResourceUrl"] = ResourceOf(scope),
                ["DefaultProfile"] = context,
            };
            if (tenantId is not null)
            {
                request["TenantId"] = tenantId;
            }

            try
            {
                return ToToken(await script.RunAsync(request, cancellation).ConfigureAwait(false), name);
            }
            catch (LakeException error)
            {
                throw error.Id.With($"{error.Message.TrimEnd('.')}. Run Connect-AzAccount, and then connect again.");
            }
        });
    }

    private static string ResourceOf(string scope) => scope[..scope.LastIndexOf('/')];

    private static string? AccountOf(object? context) => PropertyOf(PropertyOf(context, "Account"), "Id")?.ToString();

    private static object? PropertyOf(object? item, string name) =>
        item is null ? null : PSObject.AsPSObject(item).Properties[name]?.Value;

    // Get-AzAccessToken's Token is text before Az 14, and a SecureString since.
    private static EntraToken ToToken(object?[] output, string source)
    {
        object? value = output is [var only] ? Arguments.Unwrap(PropertyOf(only, "Token") ?? only) : null;
        EntraToken? token = value is string or SecureString or PSCredential
            ? EntraToken.Parse(Arguments.ToSecret(value, source), DateTimeOffset.UtcNow + AssumedLife)
            : null;
        if (token is null)
        {
            string found = output.Length == 1 ? "something else" : $"{output.Length} objects";
            throw SignInErrors.SignInFailed.With(
                $"{source} must return one token, as text, a SecureString or an object with a Token, "
                + $"and returned {found}.");
        }

        return token.ExpiresOn > DateTimeOffset.UtcNow
            ? token
            : throw SignInErrors.TokenExpired.With($"{source} returned a token that expired at {token.ExpiresOn:u}.");
    }
}
