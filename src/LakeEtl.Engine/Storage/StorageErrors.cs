namespace LakeEtl.Engine.Storage;

public static class StorageErrors
{
    public static readonly ErrorId PathNotFound = new(ErrorKind.ObjectNotFound);
    public static readonly ErrorId PathExists = new(ErrorKind.ResourceExists);
    public static readonly ErrorId InvalidPath = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId FileChanged = new(ErrorKind.ReadError);
    public static readonly ErrorId AccessDenied = new(ErrorKind.PermissionDenied);
    public static readonly ErrorId FileAccessFailed = new(ErrorKind.ReadError);
    public static readonly ErrorId RecurseRequired = new(ErrorKind.InvalidOperation);
    public static readonly ErrorId UnsafeName = new(ErrorKind.InvalidData);
    public static readonly ErrorId PathImmutable = new(ErrorKind.PermissionDenied);
    public static readonly ErrorId InvalidAccount = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId AccountNotConnected = new(ErrorKind.AuthenticationError);
    public static readonly ErrorId AccountNotFound = new(ErrorKind.ObjectNotFound);
    public static readonly ErrorId FileSystemNotFound = new(ErrorKind.ObjectNotFound);
    public static readonly ErrorId CredentialRefused = new(ErrorKind.AuthenticationError);
    public static readonly ErrorId SasExpired = new(ErrorKind.AuthenticationError);
    public static readonly ErrorId NetworkRefused = new(ErrorKind.PermissionDenied);
    public static readonly ErrorId StorageUnavailable = new(ErrorKind.ConnectionError);
    public static readonly ErrorId StorageRequestFailed = new(ErrorKind.InvalidOperation);
    public static readonly ErrorId AclNotSupported = new(ErrorKind.InvalidOperation);
    public static readonly ErrorId InvalidAcl = new(ErrorKind.InvalidArgument);

    internal static LakeException NotAnIdentity(string identity) => InvalidAcl.With(
        $"'{identity}' is not an identity. Give an object id (for an application, that of its service principal), "
        + "group:<object id>, or one of owner, group, mask and other.");

    internal static LakeException UnknownHost(string host) => AccountNotConnected.With(
        $"'{host}' is not a host of Azure Storage or OneLake, such as contoso.dfs.core.windows.net, "
        + "so no sign-in is sent to it. Check the address, or connect it with Connect-LakeAccount -Endpoint.");

    internal static LakeException NotAnAddress(string text) => InvalidPath.With(
        $"'{text}' is not a storage address. Write abfss://<container>@<account>.dfs.core.windows.net/<path>, "
        + "the same with wasbs and blob, or an https address.");

    internal static LakeException PartsCannotMove(string address) => PathImmutable.With(
        $"'{address}' is under a retention policy or legal hold, where no part can be moved. " +
        "Export to a single file, or to a local folder that you then upload with Copy-LakeFile -Recurse.");

    internal static LakeException TooLargeToReplace(LakePath path) => StorageRequestFailed.With(
        $"'{path}' was not written directly, so a direct write over it can have at most " +
        "5,000 MB. Remove it first, or leave out -DirectWrite on Connect-LakeAccount.");

    internal static LakeException UnusableEndpoint(Uri endpoint) => InvalidAccount.With(
        $"The endpoint '{endpoint}' cannot be used. After an IP address, or on an emulator's port, "
        + "it needs the account's name as its path; otherwise it must have no path.");

    internal static LakeException NoSuchHost(string host, string address) => AccountNotFound.With(
        $"There is no host {host}, for '{address}'. Check the account's name and cloud. "
        + "With private endpoints, both the blob and the dfs name must resolve.");

    internal static LakeException ConnectionFailed(
        string host, string address, Exception error) => StorageUnavailable.With(
            $"The connection to {host} failed, for '{address}': {error.GetBaseException().Message.TrimEnd('.')}. "
            + "Check the network and any proxy, then run the command again.");

    internal static LakeException NotSafeBelow(LakePath path, LakePath folder, string? problem) => UnsafeName.With(
        $"The name of '{path}' is not safe below '{folder}', so nothing was written. " +
        (problem is null ? "" : $"{problem}. ") +
        "Rename it, or copy the file by itself under a name of your own.");

    public static LakeException Changed(LakePath path) => FileChanged.With(
        $"'{path}' changed after it was listed or while it was being read. "
        + "Wait until it is written, then run the command again.");

    public static LakeException Exists(LakePath path) =>
        PathExists.With($"'{path}' already exists. Choose another path, or ask to overwrite it.");

    public static LakeException Missing(LakePath path) =>
        PathNotFound.With($"'{path}' does not exist. Check the path and its letter case.");

    public static LakeException BrokenLink(LakePath link) => PathNotFound.With(
        $"'{link}' is a link that leads nowhere. Restore what it points to, or remove the link.");

    // An empty variable in "$lake/$folder" must not cost the whole lake.
    public static LakeException IsRoot(LakePath path) => InvalidPath.With(
        $"'{path}' is a whole file system, which is never moved or removed. "
        + $"For all that it holds, write '{path.Address.TrimEnd('/', '\\')}/*'.");

    public static LakeException NotEmpty(LakePath path) =>
        RecurseRequired.With($"The folder '{path}' is not empty. Use -Recurse to remove it with all that it holds.");
}
