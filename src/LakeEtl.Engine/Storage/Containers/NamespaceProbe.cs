using Azure;
using Azure.Storage.Blobs.Models;
using Azure.Storage.Files.DataLake;

namespace LakeEtl.Engine.Storage.Containers;

/// <summary>Finds out which kind an account is, with whatever the credential allows.</summary>
internal static class NamespaceProbe
{
    /// <summary>The result is null if the service would not say.</summary>
    public static bool? IsHierarchical(Container container, string key, CancellationToken cancellation)
    {
        if (container.Account.Host.IsOneLake)
        {
            return true;
        }

        // Anonymous access exists only on the Blob API, which lists both kinds.
        if (container.Account.Connection.IsAnonymous)
        {
            return false;
        }

        // A credential may ask only at an address that it covers. Azurite answers only at the account's root.
        StorageCall call = container.BlobCall(key);
        bool? answer = Ask(call, () => container.Blobs.GetAccountInfoAsync(cancellation), cancellation);
        if (answer is null && key.Length > 0 && container.Account.Connection.SasToken is not null)
        {
            answer = Ask(call, () => container.Blob(key).GetAccountInfoAsync(cancellation), cancellation);
        }

        return answer
            ?? Ask(call, () => container.Account.Blobs.GetAccountInfoAsync(cancellation), cancellation)
            ?? HasAccessLists(container, key, cancellation);
    }

    private static bool? Ask(
        StorageCall call, Func<Task<Response<AccountInfo>>> request, CancellationToken cancellation)
    {
        try
        {
            // The SDK would turn a missing header into a no.
            call.Run(request, cancellation).GetRawResponse().Headers
                .TryGetValue("x-ms-is-hns-enabled", out string? text);
            return bool.TryParse(text, out bool isEnabled) ? isEnabled : null;
        }
        catch (StorageRefusedException error) when (error.Status is 400 or 403 or 404)
        {
            return null;
        }
    }

    // A flat account rejects the request itself; a hierarchical one goes on to look for the path.
    private static bool? HasAccessLists(Container container, string key, CancellationToken cancellation)
    {
        try
        {
            DataLakeDirectoryClient folder = container.Directory(key);
            return container.DfsCall(key)
                .Run(() => folder.GetAccessControlAsync(cancellationToken: cancellation), cancellation)
                .Value.AccessControlList is not null;
        }
        catch (StorageRefusedException error) when (error.Status < 500)
        {
            return error.Code == "PathNotFound" ? true
                : error.Status is 400 or 409 || error.Code == "BlobNotFound" ? false
                : null;
        }
    }
}
