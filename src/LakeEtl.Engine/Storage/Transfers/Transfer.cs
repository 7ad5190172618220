using LakeEtl.Engine.Storage.Local;
using LakeEtl.Engine.Storage.Web;

namespace LakeEtl.Engine.Storage.Transfers;

/// <summary>Copies or moves files and trees between any two storages. Each file arrives whole or not at all.</summary>
public sealed class Transfer(bool recurse, bool force, RunContext context) : IDisposable
{
    // Each large file has several parts under way in each direction, so their number sets the memory.
    private readonly SemaphoreSlim _largeFiles = new(2);

    public void Copy(IReadOnlyList<TransferItem> items) => CopyAll(Prepare(items, acceptsEqual: true));

    public void Move(IReadOnlyList<TransferItem> items)
    {
        IEnumerable<LakePath> sources = items.Select(item => item.Source.Path);
        if (sources.FirstOrDefault(path => path.IsRoot || path.Storage is WebStorage) is { } fixedPath)
        {
            throw (fixedPath.Storage as WebStorage)?.OnlyReadable(fixedPath.Key) ?? StorageErrors.IsRoot(fixedPath);
        }

        // The disk takes the new name of such a file for the file itself, so it must not be surveyed.
        ILookup<bool, TransferItem> byRespelling = items.ToLookup(item =>
            !item.Source.IsDirectory && LocalStorage.IsRespelling(item.Source.Path, item.Target));
        ILookup<bool, TransferItem> byRename =
            TransferPlan.Survey([.. byRespelling[false]], context).ToLookup(IsRenamed);
        if (!recurse
            && byRename[false].FirstOrDefault(item => item.Source is { IsLink: true, IsDirectory: true }) is { } link)
        {
            throw StorageErrors.RecurseRequired.With(
                $"'{link.Source.Path}' is a link to a folder, and can't become '{link.Target}' as a link. " +
                "Use -Recurse to copy what it holds and remove the link.");
        }

        // An equal target may be the source itself, by another mount or endpoint, and would then be removed.
        IReadOnlyList<TransferItem> copies = Prepare([.. byRename[false]], acceptsEqual: false);
        int done = 0;
        TransferItem[] renames = [.. byRename[true], .. byRespelling[true]];
        ConcurrentWork.ForEach(renames, (item, stop) =>
        {
            LakeEntry source = item.Source;
            if (source is { IsDirectory: false, IsLink: false }
                && source.Path.Storage.Find(source.Path.Key, stop)?.Version != source.Version)
            {
                throw StorageErrors.Changed(source.Path);
            }

            source.Path.Storage.Move(source.Path.Key, item.Target.Key, force, stop);
            context.Progress(
                "Moving",
                $"{Interlocked.Increment(ref done)} of {renames.Length} items",
                (double)done / renames.Length);
        }, context);
        CopyAll(copies);
        KeepPermissions(copies);
        RemoveSources([.. byRename[false]], copies);
    }

    public void Dispose() => _largeFiles.Dispose();

    private static bool CanRename(TransferItem item)
    {
        if (!item.Source.Path.Storage.Equals(item.Target.Storage))
        {
            return false;
        }

        return item.Target.Storage is not LocalStorage disk
            || !item.Source.IsDirectory
            || disk.VolumeOf(item.Source.Path) == disk.VolumeOf(item.Target);
    }

    private bool IsRenamed(TransferItem item)
    {
        if (item.Existing is not null)
        {
            return force && !item.Source.IsDirectory && CanRename(item);
        }

        // Without -Recurse a folder is there only because its files were piped too, and those are moved one by one.
        return (recurse || !item.Source.IsDirectory || item.Source.IsLink) && CanRename(item);
    }

    /// <summary>Lists the trees, and checks every target, before the first byte is written.</summary>
    private IReadOnlyList<TransferItem> Prepare(IReadOnlyList<TransferItem> items, bool acceptsEqual)
    {
        IReadOnlyList<TransferItem> all = TransferPlan.Survey(
            recurse ? [.. items.SelectMany(item => TransferPlan.WithContent(item, context.Cancellation))] : items,
            context);
        if (all.FirstOrDefault(item => item.Source.IsBrokenLink) is { } broken)
        {
            throw StorageErrors.BrokenLink(broken.Source.Path);
        }

        if (!force)
        {
            // A file that is already right is no conflict, so a script that was cut short can simply run again.
            ConcurrentWork.ForEach(
                all.Where(item => item.Existing is { IsDirectory: false }).ToList(),
                (item, stop) => WithinBudget(item.Source, () =>
                {
                    if (!acceptsEqual || !item.Source.HasSameBytesAs(item.Existing!, stop))
                    {
                        throw StorageErrors.PathExists.With(
                            $"'{item.Target}' already exists. Use -Force to replace it with '{item.Source.Path}'.");
                    }
                }, stop), context);
        }

        return all;
    }

    private void CopyAll(IReadOnlyList<TransferItem> items)
    {
        // A file brings the folders above it.
        HashSet<LakePath> parents = [.. items.Select(item => item.Target.Parent)];
        TransferItem[] folders = [.. items.Where(item =>
            item is { Source.IsDirectory: true, Existing: null } && !parents.Contains(item.Target))];
        TransferItem[] files = [.. items.Where(item => !item.Source.IsDirectory && (force || item.Existing is null))];
        long total = files.Sum(item => item.Source.Length), bytes = 0;
        int done = 0;
        ConcurrentWork.ForEach(files, (item, stop) => WithinBudget(item.Source, () =>
        {
            item.Target.WriteCopyOf(item.Source, force, Report, stop);
            Interlocked.Increment(ref done);
            Report(0);
        }, stop), context);
        ConcurrentWork.ForEach(
            folders, (item, stop) => item.Target.Storage.CreateDirectory(item.Target.Key, stop), context);
        context.Verbose(
            $"Copied {files.Length} of {items.Count(item => !item.Source.IsDirectory)} files, {total} bytes. "
            + "Any others were there already.");

        void Report(int count) => context.Progress(
            "Copying",
            $"{done} of {files.Length} files, {Interlocked.Add(ref bytes, count) >> 20} of {total >> 20} MB",
            (double)bytes / total);
    }

    private void WithinBudget(LakeEntry file, Action work, CancellationToken cancellation)
    {
        SemaphoreSlim? budget = file.Length > ReadAheadStream.RangeBytes / 2 ? _largeFiles : null;
        budget?.Wait(cancellation);
        try
        {
            work();
        }
        finally
        {
            budget?.Release();
        }
    }

    /// <summary>What is private stays so, as after a rename. On Windows, what changes volume inherits anew.</summary>
    private static void KeepPermissions(IEnumerable<TransferItem> copies)
    {
        foreach (TransferItem item in copies.Reverse().Where(item => item.Existing is null))
        {
            if (!OperatingSystem.IsWindows()
                && item is { Source.Path.Storage: LocalStorage, Target.Storage: LocalStorage })
            {
                FilePermissions.Copy(item.Source.Path.Address, item.Target.Address);
            }
        }
    }

    /// <summary>The files that removing an item would lose, as they are now.</summary>
    private static IEnumerable<LakeEntry> OwnFiles(LakeEntry top, CancellationToken cancellation)
    {
        LakePath path = top.Path;
        var real = new RealPaths();
        IEnumerable<LakeEntry> now = top.IsDirectory
            ? path.Storage.List(path.Key, recursive: true, cancellation)
            : new PathPattern(path, []).Expand(cancellation);
        return now.Where(entry =>
            entry is { IsDirectory: false, IsLink: false } && real.LinkBetween(path, entry.Path) is null);
    }

    /// <summary>Removes only what was copied: a source that has changed or grown since stays where it is.</summary>
    private void RemoveSources(TransferItem[] tops, IReadOnlyList<TransferItem> copied)
    {
        HashSet<(string, string)> versions = [.. copied.Select(item => (item.Source.Path.Key, item.Source.Version))];

        // Links go first and unchecked: removing one loses nothing, and what it leads to may be about to go as well.
        foreach (LakePath link in tops.Where(top => top.Source.IsLink).Select(top => top.Source.Path))
        {
            link.Storage.Delete(link.Key, recursive: false, context.Cancellation);
        }

        tops = Array.FindAll(tops, top => !top.Source.IsLink);
        ConcurrentWork.ForEach(tops.Where(top => recurse || !top.Source.IsDirectory).ToList(), (top, stop) =>
        {
            LakePath path = top.Source.Path;
            LakeEntry? changed = OwnFiles(top.Source, stop)
                .FirstOrDefault(file => !versions.Contains((file.Path.Key, file.Version)));
            if (changed is not null)
            {
                throw StorageErrors.FileChanged.With(
                    $"'{changed.Path}' changed during the move, so '{path}' was copied but not removed. " +
                    "Run the command again with -Force.");
            }

            path.Storage.Delete(path.Key, top.Source.IsDirectory, stop);
        }, context);
        foreach (LakePath folder in tops
            .Where(top => !recurse && top.Source.IsDirectory)
            .Select(top => top.Source.Path)
            .OrderByDescending(path => path.Key.Length))
        {
            if (!folder.Storage.List(folder.Key, recursive: false, context.Cancellation).Any())
            {
                folder.Storage.Delete(folder.Key, recursive: false, context.Cancellation);
            }
        }
    }
}
