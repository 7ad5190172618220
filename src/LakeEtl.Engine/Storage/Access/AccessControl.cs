using Azure.Storage.Files.DataLake.Models;
using LakeEtl.Engine.Storage.Containers;

namespace LakeEtl.Engine.Storage.Access;

/// <summary>Reads and edits the ACLs of an account with a hierarchical namespace.</summary>
public sealed class AccessControl
{
    private const int MostWarnings = 10;

    private readonly Container _container;
    private readonly RunContext _context;
    private int _warnings;

    public AccessControl(LakePath path, RunContext context)
    {
        _context = context;
        _container = path.Storage is AzureStorage storage && storage.IsHierarchical(path.Key, context.Cancellation)
            ? storage.Container
            : throw StorageErrors.AclNotSupported.With(
                $"'{path}' has no ACLs: only a storage account with a hierarchical namespace does. "
                + "Elsewhere, use a role or the system's own permissions.");
    }

    public AccessList Read(LakePath path, CancellationToken cancellation) =>
        new(_container
            .DfsCall(path.Key)
            .Run(
                () => _container.Directory(path.Key).GetAccessControlAsync(cancellationToken: cancellation),
                cancellation));

    /// <summary>
    /// Each path is read, edited and set by itself. The service's recursive call sends the same entries to every path,
    /// so it would either leave a mask that blocks the new entry, or widen every mask alike.
    /// </summary>
    public void Apply(AclChange change, LakeEntry top, bool recurse)
    {
        if (change.IsDefault && !top.IsDirectory)
        {
            throw StorageErrors.InvalidAcl.With(
                $"'{top.Path}' is a file, and only a folder has default entries. Leave out -Default.");
        }

        Change(top.Path, _context.Cancellation);
        int done = 1;
        IEnumerable<LakeEntry> below = recurse && top.IsDirectory
            ? top.Path.Storage.List(top.Path.Key, recursive: true, _context.Cancellation)
            : [];
        try
        {
            ConcurrentWork.ForEach(below.Where(entry => entry.IsDirectory || !change.IsDefault), (entry, stop) =>
            {
                ChangeIfPresent(entry.Path, stop);
                _context.Progress("Setting ACLs", $"{Interlocked.Increment(ref done)} paths");
            }, _context);
        }
        catch (LakeException error)
        {
            throw error.Id.With(
                $"{error.Message} The change had reached {done} paths. Run the command again to finish it.");
        }

        void ChangeIfPresent(LakePath path, CancellationToken cancellation)
        {
            try
            {
                Change(path, cancellation);
            }
            catch (LakeException error) when (error.Id == StorageErrors.PathNotFound)
            {
                // It was removed after it was listed.
            }
        }

        void Change(LakePath path, CancellationToken cancellation) => Edit(path, list =>
        {
            AclSubject subject = change.SubjectIn(list, change.IsDefault);
            if (change.Permission is { } permission)
            {
                return list.Set(subject, permission);
            }

            list.Remove(subject);
            return [];
        }, cancellation);
    }

    /// <summary>Adds <c>--x</c> to what the identity has on each folder above the path.</summary>
    public void GrantTraverse(AclChange change, LakePath path)
    {
        foreach (LakePath folder in path.Ancestors())
        {
            Edit(
                folder,
                list => list.Add(change.SubjectIn(list, isDefault: false), AccessList.Execute),
                _context.Cancellation);
        }
    }

    private void Edit(LakePath path, Func<AccessList, IReadOnlyList<AclSubject>> edit, CancellationToken cancellation)
    {
        if (_container.Account.Host.IsOneLake)
        {
            throw StorageErrors.AclNotSupported.With(
                $"OneLake does not let ACLs be changed, for '{path}'. Give access in Fabric.");
        }

        AccessList list = Read(path, cancellation);
        string before = list.ToString();
        IReadOnlyList<AclSubject> trimmed = edit(list);
        if (list.IsTooLong)
        {
            throw StorageErrors.InvalidAcl.With(
                $"'{path}' would have more than 32 ACL entries, which is the limit. "
                + "Put the identities in a group, and give the group an entry.");
        }

        if (list.ToString() is var after && after != before)
        {
            _container.AclCall(path.Key).Run(
                () => _container
                    .Directory(path.Key)
                    .SetAccessControlListAsync(
                        PathAccessControlExtensions.ParseAccessControlList(after), cancellationToken: cancellation),
                cancellation);
        }

        if (trimmed.Count > 0 && Interlocked.Increment(ref _warnings) <= MostWarnings)
        {
            _context.Warn(
                $"The mask of '{path}' had to be widened. So that nobody else gains by it, "
                + $"these entries lost the bits that it had held back: {string.Join(", ", trimmed)}");
        }
    }
}
