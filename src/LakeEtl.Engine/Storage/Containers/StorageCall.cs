using System.Text.Json;
using System.Xml;
using Azure;
using LakeEtl.Engine.SignIn;
using LakeEtl.Engine.Storage.Accounts;

namespace LakeEtl.Engine.Storage.Containers;

/// <summary>An error reply, with its status and code for the few callers that expect one.</summary>
internal sealed class StorageRefusedException(ErrorId id, string message, int status, string code)
    : LakeException(id, message)
{
    public int Status => status;

    public string Code => code;
}

/// <summary>
/// Runs a request for one address, and turns its failure into an error that says what to do. The SDK's exception is
/// never kept: it quotes headers and signatures.
/// </summary>
internal sealed class StorageCall(StorageAccount account, Uri endpoint, string address, string container)
{
    private const string RoleDelay = "A new role takes up to 10 minutes to apply.";

    /// <summary>What the signed-in identity needs for this request.</summary>
    public string Role { get; init; } = "Storage Blob Data Contributor";

    private string Host => endpoint.Authority;

    private AccountConnection Connection => account.Connection;

    // The request runs on the thread pool, so that no caller's synchronization context is captured and then blocked.
    public T Run<T>(Func<Task<T>> request, CancellationToken cancellation) =>
        Task.Run(() => RunAsync(request, cancellation), CancellationToken.None).GetAwaiter().GetResult();

    public async Task<T> RunAsync<T>(Func<Task<T>> request, CancellationToken cancellation)
    {
        try
        {
            return await request();
        }
        catch (Exception error)
            when (error is RequestFailedException or AggregateException or HttpRequestException or IOException
                or OperationCanceledException
                or XmlException or JsonException)
        {
            cancellation.ThrowIfCancellationRequested();
            Exception last = error is AggregateException attempts ? attempts.InnerExceptions[^1] : error;
            throw last switch
            {
                LakeException known => known,
                RequestFailedException { Status: > 0 } refusal => Explain(refusal),
                _ when FullDisk.IsCauseOf(last) => StorageErrors.FileAccessFailed.With(FullDisk.MessageOf(last), last),
                _ => Unreachable(last),
            };
        }
    }

    private LakeException Unreachable(Exception error) =>
        (error as HttpRequestException
            ?? error.InnerException as HttpRequestException) is { HttpRequestError: HttpRequestError.NameResolutionError }
            ? StorageErrors.NoSuchHost(Host, address)
            : StorageErrors.ConnectionFailed(Host, address, error);

    private StorageRefusedException Explain(RequestFailedException refusal)
    {
        string code = refusal.ErrorCode ?? "";
        string refused = $"{Host} refused '{address}' ({$"{refusal.Status} {code}".Trim()}).";
        (ErrorId id, string message) = (refusal.Status, code) switch
        {
            (401 or 403 or 404 or 409, not "BlobNotFound")
                when Connection.IsAnonymous => (StorageErrors.AccountNotConnected,
                    $"{refused} No sign-in is connected for this account. Run Connect-LakeAccount {account.Name}"
                    + (account.Host.Cloud == AzureCloud.Public ? "." : $" -Environment {account.Host.Cloud.Name}.")),
            (401 or 403, _) when Connection.SasExpiry <= DateTimeOffset.UtcNow => (StorageErrors.SasExpired,
                $"{refused} The SAS expired at {Connection.SasExpiry:u}. Make a new one, and connect again."),
            (403, "AuthorizationFailure" or "AuthorizationSourceIPMismatch"
                or "IpAuthorizationFailure") => (StorageErrors.NetworkRefused,
                    $"{refused} This usually means that the account's firewall, or a SAS's IP range, does not admit "
                    + "this machine. Allow its address or network under Networking. "
                    + "Private access needs an endpoint for both blob and dfs, "
                    + "and Azure Automation needs a Hybrid Worker."
                    + (Connection is { Endpoint: not null, EndpointHost: null }
                        ? " An emulator gives the same answer to a wrong key or SAS."
                        : "")),
            (403, "KeyBasedAuthenticationNotPermitted") =>
                (
                    StorageErrors.CredentialRefused,
                    $"{refused} The account does not allow its keys. Connect with an Entra sign-in."),
            (401, _) or (403, "AuthenticationFailed") =>
                (StorageErrors.CredentialRefused, $"{refused} {CredentialFix()}"),
            (403, not "AccountIsDisabled") => (StorageErrors.AccessDenied, $"{refused} {PermissionFix()}"),
            (404, "ContainerNotFound" or "FilesystemNotFound") => (StorageErrors.FileSystemNotFound,
                $"{Host} has no file system '{container}', for '{address}'. "
                + "Check its "
                + $"name{(account.Host.IsOneLake ? ", which is the workspace's" : ", or create it with New-LakeFileSystem")}."),
            (404, _) =>
                (StorageErrors.PathNotFound, $"'{address}' does not exist. Check the path and its letter case."),
            (409, "BlobAlreadyExists" or "PathAlreadyExists")
                or (412, "ConditionNotMet" or "TargetConditionNotMet") => (StorageErrors.PathExists,
                    $"'{address}' already exists. Choose another path, or ask to overwrite it."),
            (409, _) when code.Contains("ImmutableDueTo", StringComparison.Ordinal) => (StorageErrors.PathImmutable,
                $"{refused} Under a retention policy or legal hold, files can only be created."
                + (Connection.WritesDirectly
                    ? ""
                    : " On a Data Lake account, that needs Connect-LakeAccount -DirectWrite.")),
            (409, "PathConflict" or "InvalidSourceOrDestinationResourceType") => (StorageErrors.PathExists,
                $"{refused} A file is where a folder is needed, or a folder where a file is. Choose another path."),
            (400, "InvalidResourceName" or "OutOfRangeInput") => (StorageErrors.InvalidPath,
                $"{refused} A file system's name has 3 to 63 lower-case letters, digits and single hyphens, "
                + "and a path at most 1,024 characters."),
            ( >= 500 or 408 or 429, _) => (StorageErrors.StorageUnavailable,
                $"{refused} The service was busy or failing through {Connection.Retries} retries. "
                + "Run the command again later, or raise -MaximumRetryCount on Connect-LakeAccount."),
            _ => (StorageErrors.StorageRequestFailed, $"{refused} {refusal.Message.Split('\n')[0].Trim()}"),
        };
        return new StorageRefusedException(id, message, refusal.Status, code);
    }

    private string CredentialFix() =>
        Connection.SignIn is { } signIn ? $"It did not accept the token of the {signIn}. The token must be current, "
            + "for https://storage.azure.com, and from the account's tenant (Connect-LakeAccount -TenantId)."
        : Connection.SasToken is not null
            ? "It did not accept the SAS. Check that the token is whole, has started, "
                + "and was made for this account and path with a key that is still in use."
        : "It did not accept the account key. "
            + $"Check that it is a current key of '{account.Name}', and that this machine's clock is right.";

    private string PermissionFix() =>
        Connection.SignIn is not { } signIn ? $"The {Connection.Description} does not allow this. A SAS needs the "
            + "permissions for the job: read and list to read; also create, write, delete and move to write."
        : account.Host.IsOneLake ? $"The {signIn} needs the Contributor role in the workspace, or access to the item."
        : $"The {signIn} needs the role {Role} on the account '{account.Name}', or ACLs on the path and every folder "
            + $"above it. Owner and Contributor give no access to data. {RoleDelay}";
}
