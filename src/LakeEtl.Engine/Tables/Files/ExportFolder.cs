using System.Collections.Concurrent;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Formats.Folders;
using LakeEtl.Engine.Storage.Local;
using static LakeEtl.Engine.Formats.Export.FolderContents;

namespace LakeEtl.Engine.Tables.Files;

/// <summary>
/// This is a folder of part files: what each save mode allows there, and putting the new files in place.
/// </summary>
internal sealed class ExportFolder(ExportTarget target, string extension, RunContext context)
{
    private readonly LakePath _path = target.Path;
    private readonly List<LakeEntry> _listing = [];
    private readonly List<LakePath> _replacedFiles = [];
    private readonly List<SourceFile> _stayingFiles = [];
    private readonly List<LakePath> _subfolders = [];
    private readonly Dictionary<string, int> _nextNumbers = [];
    private readonly HashSet<string> _stayingFolders = [];

    // Known only once the rows are written. Until then, every partition counts as staying.
    private RefilledPartitions? _partitions;

    /// <summary>
    /// These are the subfolders that will still be there when the new files arrive, relative to this folder.
    /// </summary>
    public IEnumerable<string> StayingFolders => _stayingFolders;

    /// <summary>Looks at what the folder holds now. An empty folder counts as none.</summary>
    public bool MayWrite()
    {
        _listing.Clear();
        _replacedFiles.Clear();
        _stayingFiles.Clear();
        _subfolders.Clear();
        _nextNumbers.Clear();
        if (_path.Storage.Find(_path.Key, context.Cancellation) is null)
        {
            return true;
        }

        LakeEntry[] entries = [.. _path.Storage.List(_path.Key, recursive: true, context.Cancellation)];
        if (FindTableAmong(entries) is { } table)
        {
            return target.AcceptsExisting(context) ? throw table.Refusal(_path) : false;
        }

        foreach (LakeEntry entry in entries)
        {
            string relative = entry.Path.RelativeTo(_path);
            bool isHidden = SourceFile.IsHidden(relative);
            if (!isHidden && !target.AcceptsExisting(context))
            {
                return false;
            }

            if (entry is { IsLink: true, IsDirectory: true } && !isHidden && target.Effect.RemovesOldRows)
            {
                throw ExportErrors.FolderHoldsOtherData.With(
                    $"'{_path}' holds '{relative}', a link to another folder, so it was not overwritten. " +
                    "Choose another folder, or remove the link first with Remove-LakeItem.");
            }

            _listing.Add(entry);
            if (entry.IsDirectory)
            {
                NoteFolder(entry.Path, relative, isHidden);
            }
            else
            {
                NoteFile(entry, relative, isHidden);
            }
        }

        return true;
    }

    /// <summary>
    /// It cannot be stopped once it has begun to move files. If a move fails, those before it are taken back.
    /// </summary>
    /// <returns>The new files, or null if the mode is to leave what another writer put there meanwhile.</returns>
    public LakePath[]? Publish(WorkFolder work, LakeSchema folderColumns, ExportFormat format)
    {
        IReadOnlyList<LakePath> parts = work.ListParts();
        if (target.Effect.OnlyInPartitionsOfRows)
        {
            _partitions = new RefilledPartitions(parts.Select(part => part.RelativeTo(work.Parts)), folderColumns);
        }

        using IDisposable? turn = _path.Storage.TakeTurn(_path.Key, context.Cancellation);
        if (!MayWrite())
        {
            return null;
        }

        if (_partitions is not null)
        {
            RequireKnownPartitions(_partitions);
        }

        IEnumerable<string> folders = parts.SelectMany(part => part.RelativeTo(work.Parts).Split('/')[..^1]);
        format.WarnOfResult(new ExportFiles(_path, folders, _stayingFiles), context);
        HandOnPermissions(parts, work);
        LakePath[] newFiles = [.. parts.Select(part => NextName(FolderOf(part.RelativeTo(work.Parts))))];

        // A partition that gets new files stays, and so keeps its permissions.
        HashSet<LakePath> refilled =
            [.. parts.SelectMany(part => _path.Child(part.RelativeTo(work.Parts)).Ancestors())];
        var moved = new ConcurrentStack<(LakePath From, LakePath To)>();
        try
        {
            _path.Storage.CreateDirectory(_path.Key, CancellationToken.None);
            MoveAll(_path.Storage.Move,
                [.. _replacedFiles.Select(file => (file, work.Replaced.Child(file.RelativeTo(_path))))]);

            // They go before the new files come: where names ignore case, "a=X" would otherwise take in those of "a=x".
            NewFolders.RemoveEmpty(_subfolders.Except(refilled).OrderByDescending(folder => folder.Key.Length));
            MoveAll(_path.Storage.MoveIntoPlace, [.. parts.Zip(newFiles)]);
        }
        catch (Exception error)
        {
            TakeBack(moved, work, error);
            throw;
        }

        RemoveLeftovers(work);
        return newFiles;

        // Numbered on from the files that stay, so that a folder reads back in the order in which it was written.
        LakePath NextName(string folder)
        {
            int number = _nextNumbers.GetValueOrDefault(folder);
            _nextNumbers[folder] = number + 1;
            return _path.Child($"{folder}part-{number:D5}-{work.Id}{extension}");
        }

        void MoveAll(Action<string, string, bool, CancellationToken> carry, (LakePath From, LakePath To)[] moves) =>
            ConcurrentWork.ForEach(moves, (move, _) =>
            {
                moved.Push(move);
                carry(move.From.Key, move.To.Key, false, CancellationToken.None);
            }, CancellationToken.None);
    }

    /// <summary>
    /// Looks for a table in this folder or in one of its partitions, whose files would pass for parts.
    /// </summary>
    private TableFolder? FindTableAmong(LakeEntry[] entries) => entries
        .Where(entry => entry.IsDirectory && entry.Path.RelativeTo(_path).Split('/')[..^1].All(IsPartition))
        .Select(entry => TableFolder.MarkedBy(entry, context.Cancellation))
        .FirstOrDefault(table => table is not null);

    /// <param name="relative">Ends in a file's name or a slash.</param>
    private bool Replaces(string relative) => target.ReplacesEverything || _partitions?.Hold(relative) == true;

    /// <summary>An interrupted export is mended only if all that it touched is replaced now.</summary>
    private void RequireKnownPartitions(RefilledPartitions partitions)
    {
        foreach (FoundWorkFolder other in FoundWorkFolder.In(_path, _listing).Where(found => found.IsHalfMoved))
        {
            if (other.Root.Parent != _path || !other.FilesIn(_listing).All(partitions.Hold))
            {
                throw other.Incomplete();
            }
        }

        IEnumerable<string> files =
            _listing.Where(entry => !entry.IsDirectory).Select(entry => entry.Path.RelativeTo(_path));
        partitions.RefuseOtherSpellings(_path, [.. files.Where(file => !SourceFile.IsHidden(file))]);
    }

    /// <summary>
    /// On a local disk, each part gets the permissions of one that it replaces: in its partition, or else any.
    /// </summary>
    private void HandOnPermissions(IReadOnlyList<LakePath> parts, WorkFolder work)
    {
        LakePath[] replaced = [.. _replacedFiles.Where(file => !SourceFile.IsHidden(file.Name))];
        if (_path.Storage is not LocalStorage disk || replaced.Length == 0)
        {
            return;
        }

        ILookup<string, LakePath> byFolder = replaced.ToLookup(file => FolderOf(file.RelativeTo(_path)));
        foreach (LakePath part in parts)
        {
            LakePath old = byFolder[FolderOf(part.RelativeTo(work.Parts))].FirstOrDefault(replaced[0]);
            FilePermissions.Copy(disk.SystemPathOf(old.Key), disk.SystemPathOf(part.Key));
        }
    }

    // A half-moved one has the only copy of some rows, until an overwrite has replaced them all.
    private void RemoveLeftovers(WorkFolder own)
    {
        var real = new RealPaths();
        foreach (FoundWorkFolder other in FoundWorkFolder.In(_path, _listing).Where(found => found.Id != own.Id))
        {
            bool isSpent = other.IsHalfMoved ? target.Effect.RemovesOldRows : other.IsAbandoned;
            if (isSpent && real.LinkBetween(_path, other.Root) is null)
            {
                context.Verbose($"Removing what an interrupted export left in '{other.Root}'.");
                WorkFolder.Remove(other.Root, context);
            }
        }
    }

    private void NoteFolder(LakePath folder, string relative, bool isHidden)
    {
        if (isHidden || !Replaces($"{relative}/"))
        {
            _stayingFolders.Add(isHidden ? FolderOf(relative) : relative);
        }
        else if (relative.Split('/').All(IsPartition))
        {
            _subfolders.Add(folder);
        }
    }

    private void NoteFile(LakeEntry entry, string relative, bool isHidden)
    {
        LakePath file = entry.Path;
        if (Replaces(relative) && (!isHidden || IsMarker(relative)))
        {
            _replacedFiles.Add(isHidden || IsPart(relative) ? file : throw ExportErrors.FolderHoldsOtherData.With(
                $"'{_path}' holds '{relative}', which is not a part file of an export, so the folder was not "
                + "overwritten. Choose another folder, or remove its files first with Remove-LakeItem."));
            return;
        }

        string folder = FolderOf(relative);
        _stayingFolders.Add(folder);
        if (!isHidden && FormatOf(file.Name) is { } format)
        {
            CheckAppendBeside(relative, format);
            _stayingFiles.Add(new SourceFile(entry, _path));
            _nextNumbers[folder] = Math.Max(_nextNumbers.GetValueOrDefault(folder), PartNumber(file.Name) + 1);
        }
    }

    private void CheckAppendBeside(string relative, string format)
    {
        if (format != FormatOf(extension))
        {
            throw ExportErrors.CannotAppend.With(
                $"'{_path}' holds {format} files, such as '{relative}', and no import reads a mix of formats. "
                + "Choose another folder.");
        }

        string[] keys = [.. relative.Split('/')[..^1]
            .Where(IsPartition)
            .Select(folder => Uri.UnescapeDataString(folder.Split('=')[0]))];
        if (keys.Length == 0 && target.Effect.OnlyInPartitionsOfRows)
        {
            throw ExportErrors.CannotAppend.With(
                $"'{_path}' is not partitioned: it holds '{relative}'. "
                + "First import it, and export all its rows again with -PartitionBy and -Mode Overwrite.");
        }

        if (!keys.SequenceEqual(target.PartitionBy, ColumnNames.Comparer))
        {
            throw ExportErrors.CannotAppend.With(keys.Length == 0
                ? $"'{_path}' is not partitioned: it holds '{relative}'. Leave out -PartitionBy, or use -Mode Overwrite."
                : $"'{_path}' is partitioned by {string.Join(", ", keys)}: it holds '{relative}'. "
                    + $"Use -PartitionBy {string.Join(", ", keys)}, or -Mode Overwrite.");
        }
    }

    private void TakeBack(IEnumerable<(LakePath From, LakePath To)> moved, WorkFolder work, Exception cause)
    {
        Exception? failure = null;
        var emptied = new HashSet<LakePath>();
        foreach ((LakePath from, LakePath to) in moved)
        {
            // The move that failed may have happened, or on flat Blob storage have copied without deleting.
            failure = WorkFolder.Try(() =>
            {
                if (from.Storage.Find(from.Key, CancellationToken.None) is null)
                {
                    from.Storage.Move(to.Key, from.Key, overwrite: false, CancellationToken.None);
                }
                else if (to.Storage.Find(to.Key, CancellationToken.None) is { IsDirectory: false })
                {
                    to.Storage.Delete(to.Key, recursive: false, CancellationToken.None);
                }
            }) ?? failure;
            emptied.UnionWith(to.Ancestors().TakeWhile(folder => folder.Key.Length > _path.Key.Length));
        }

        if (failure is not null)
        {
            work.Keep();
            throw ExportErrors.PublishFailed.With(
                $"'{_path}' is incomplete: putting the new files in place failed ({cause.Message}), and so did undoing "
                + $"that ({failure.Message}). No file is lost. "
                + $"To restore the folder, {FoundWorkFolder.UndoAdvice(work.Root, work.Id)}.", cause);
        }

        emptied.ExceptWith(_listing.Where(entry => entry.IsLink).Select(entry => entry.Path));
        NewFolders.RemoveEmpty(emptied.OrderByDescending(folder => folder.Key.Length));
    }
}
