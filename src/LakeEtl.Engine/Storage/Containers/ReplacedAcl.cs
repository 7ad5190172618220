using Azure.Storage.Files.DataLake.Models;

namespace LakeEtl.Engine.Storage.Containers;

/// <summary>
/// Those who could read a file can read the one that replaces it, as far as the credential may see to it.
/// </summary>
internal static class ReplacedAcl
{
    /// <summary>The result is null if there is no such file, or its list can't be read or set.</summary>
    public static IList<PathAccessControlItem>? Read(Container container, string key, CancellationToken cancellation)
    {
        if (container.Account.Host.IsOneLake)
        {
            return null;
        }

        try
        {
            PathAccessControl old = container.DfsCall(key).Run(
                () => container.File(key).GetAccessControlAsync(cancellationToken: cancellation), cancellation);
            return [.. old.AccessControlList.Where(entry => !entry.DefaultScope)];
        }
        catch (StorageRefusedException error) when (error.Status is 403 or 404)
        {
            return null;
        }
    }

    /// <summary>The new file is in place by now, so this never fails the write.</summary>
    public static void Restore(Container container, string key, IList<PathAccessControlItem> acl) =>
        Container.TryBriefly(limit =>
    {
        container.DfsCall(key).Run(
            () => container.File(key).SetAccessControlListAsync(acl, cancellationToken: limit), limit);
        return true;
    });
}
