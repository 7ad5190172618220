using LakeEtl.Engine.Storage.Access;
using LakeEtl.Engine.Storage.Accounts;

namespace LakeEtl.Commands.Lake;

internal static class LakeObjects
{
    /// <param name="root">The directory that was listed, or the item itself.</param>
    /// <param name="linkedFrom">The start of the search, if that followed a link to the item.</param>
    public static LakeItem Item(
        LakeEntry entry, LakePath root, LakePath? linkedFrom = null, bool isAskedFor = false) => new(
        new PathPattern(root, []) { Listed = entry, FoundBelow = linkedFrom, IsAskedFor = isAskedFor })
        {
            Path = linkedFrom is null ? entry.Path.Address : ListedPaths.Remember(entry.Path, linkedFrom),
            Name = entry.Path.Name,
            Length = entry.Length,
            LastModified = entry.LastModified,
            IsDirectory = entry.IsDirectory,
        };

    public static LakeAccount Account(AccountConnection connection) => new()
    {
        AccountName = connection.AccountName ?? LakeAccount.DefaultName,
        SignIn = connection.Description,
        Environment = connection.Cloud.Name,
        Endpoint = connection.Endpoint?.AbsoluteUri.TrimEnd('/'),
    };

    public static LakeAclEntry AclEntry(LakePath path, AccessList list, AclSubject subject) => new()
    {
        Path = path.Address,
        Type = subject.Type,
        Identity = subject.Id.Length > 0 ? subject.Id : subject.Type == "user" ? "owner" : subject.Type,
        Permission = AccessList.TextOf(list[subject]),
        Effective = AccessList.TextOf(list.Effective(subject)),
        Default = subject.IsDefault,
        Owner = list.Owner,
        Group = list.Group,
    };
}
