using LakeEtl.Engine.Formats.Folders;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Reading;
using LakeEtl.Engine.Tables.Delta.Writing;

namespace LakeEtl.Engine.Tables.Delta.Upkeep;

/// <summary>
/// Finds the data files in a table's folder that no kept version needs. A version is kept if it was the latest at any
/// moment of the retention.
/// </summary>
public sealed class DeltaVacuum
{
    private const int RequestsUnderWay = 8;

    private readonly LakePath _path;
    private readonly RunContext _context;
    private readonly DeltaSnapshot _table;

    /// <summary>This is null where a listing tells links from folders.</summary>
    private readonly OwnFolders? _ownFolders;

    // Names ignore case, since the disk may do so. An absolute path may be this folder under another name,
    // so its file is kept by its name alone.
    private readonly HashSet<string> _needed = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> _neededNames = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> _removed = [];

    /// <param name="retention">It is null for a week, or the table's own setting if that is longer.</param>
    public DeltaVacuum(LakePath path, TimeSpan? retention, RunContext context)
    {
        (_path, _context) = (path, context);
        TablePlace.RequireWritable(path);
        _ownFolders = TablePlace.IsInOneLake(path) ? new OwnFolders(DeltaSnapshot.Open(path, context), context) : null;

        // The files are listed first, so that the log which is read afterwards has every commit that names one.
        List<LakeEntry> stored = [.. DataFilesBelow(path)];
        DeltaSnapshot table = _table = DeltaSnapshot.Open(path, context);
        long since = TableProperties.MillisecondsAgo(RetentionOf(table, retention));
        NoteState(table, since);
        NoteCommits(table, since);
        VerifyCheckpoint(table, stored, since);

        // A file that the log has never named may belong to a load that is under way.
        long abandoned = Math.Min(since, TableProperties.MillisecondsAgo(PendingFile.AbandonedAfter));
        Files = stored.FindAll(file =>
            !_needed.Contains(file.Path.Key)
            && !_neededNames.Contains(file.Path.Name)
            && (_removed.Contains(file.Path.Key) || file.LastModified.ToUnixTimeMilliseconds() < abandoned));
    }

    public IReadOnlyList<LakeEntry> Files { get; }

    /// <summary>Fails as a vacuum would, without listing any file. Call it first.</summary>
    public static void Check(LakePath path, TimeSpan? retention, RunContext context) =>
        RetentionOf(DeltaSnapshot.Open(path, context), retention);

    public void Run()
    {
        // Otherwise delta-rs would look for a file that is gone.
        if (_table.MisleadsDeltaRs(_context))
        {
            CheckpointWriter.WriteIfDue(_table, _table.Version, _context);
        }

        int done = 0;
        foreach (LakeEntry file in Files.SelectInOrder(Delete, _context, RequestsUnderWay))
        {
            _context.Progress("Removing files", file.Path.Address, (double)++done / Files.Count);
        }
    }

    private static TimeSpan RetentionOf(DeltaSnapshot table, TimeSpan? asked)
    {
        // An unknown feature may need files that we don't know of.
        _ = new WriterFeatures(table);
        TimeSpan own = table.Metadata.Duration(TableProperties.DeletedFileRetention) ?? TimeSpan.Zero;
        if (asked < own)
        {
            throw DeltaErrors.RetentionTooShort.With(
                $"The Delta table '{table.Table}' keeps removed files for "
                + $"{table.Metadata.Property(TableProperties.DeletedFileRetention)}, by its property "
                + $"{TableProperties.DeletedFileRetention}. Leave -RetainDays out, or have that property changed.");
        }

        return asked ?? (own > TableProperties.DefaultRetention ? own : TableProperties.DefaultRetention);
    }

    private static bool IsHidden(LakeEntry entry) =>
        entry.Path.Name is ['_' or '.', ..] and not OwnFolders.ChangeFolder
        && !(entry.IsDirectory && entry.Path.Name.Contains('=', StringComparison.Ordinal));

    private static bool IsDataFile(string name) =>
        name.EndsWith(".parquet", StringComparison.Ordinal)
        || (name.StartsWith("deletion_vector_", StringComparison.Ordinal)
            && name.EndsWith(".bin", StringComparison.Ordinal));

    /// <summary>Follows no link, and leaves another table in a subfolder alone.</summary>
    private IEnumerable<LakeEntry> DataFilesBelow(LakePath folder)
    {
        LakeEntry[] entries = [.. folder.Storage.List(folder.Key, recursive: false, _context.Cancellation)];
        if (folder != _path && entries.Any(entry => TableFolder.MarkedBy(entry, _context.Cancellation) is not null))
        {
            return [];
        }

        return entries
            .Where(entry => !entry.IsLink && !IsHidden(entry))
            .Where(entry => entry.IsDirectory ? MayEnter(entry.Path) : IsDataFile(entry.Path.Name))
            .SelectMany(entry => entry.IsDirectory ? DataFilesBelow(entry.Path) : [entry]);
    }

    private bool MayEnter(LakePath folder) => _ownFolders is null || _ownFolders.Contains(folder);

    private void NoteState(DeltaSnapshot table, long since)
    {
        foreach (FileAction file in table.FilesAndTombstones(_context, withStats: false))
        {
            Note(file, isNeeded: file is not RemoveAction { DeletionTimestamp: { } time } || time > since);
        }
    }

    /// <summary>
    /// Not every writer's checkpoint has checksums. If it names a file that isn't there, the name may be garbled, and
    /// the true file must not pass for a leftover.
    /// </summary>
    private void VerifyCheckpoint(DeltaSnapshot table, List<LakeEntry> stored, long since)
    {
        if (table.CheckpointVersion is null)
        {
            return;
        }

        HashSet<string> listed = [.. stored.Select(file => file.Path.Key)];
        LakePath? missing = table.Files(_context, withStats: false)
            .Select(file => DeltaPaths.TryResolve(_path, file.Path))
            .OfType<LakePath>()
            .Where(file => file.IsWithin(_path) && !listed.Contains(file.Key))
            .FirstOrDefault(file => file.Storage.Find(file.Key, _context.Cancellation) is null);
        if (missing is not null)
        {
            NoteState(table.WithoutCheckpoint(DeltaErrors.MissingFile(missing, _path), _context), since);
        }
    }

    /// <summary>A checkpoint has only a week of tombstones, and none of the change feed's files.</summary>
    private void NoteCommits(DeltaSnapshot table, long since)
    {
        IEnumerable<DeltaAction> recent = table.Log.Commits
            .Where(commit => commit.File.LastModified.ToUnixTimeMilliseconds() > since)
            .SelectMany(commit => DeltaLog.ReadCommit(commit.File, _context.Cancellation, withStats: false));
        foreach (DeltaAction action in recent)
        {
            if (action is FileAction file)
            {
                Note(file, isNeeded: true);
            }
            else if (action is ChangeFileAction change)
            {
                Note(change.Path, isNeeded: true);
            }
        }
    }

    private void Note(FileAction file, bool isNeeded)
    {
        Note(file.Path, isNeeded);
        if (file.DeletionVector is { } vector && DeletedRows.LoggedPathOf(vector, _path) is { } stored)
        {
            Note(stored, isNeeded);
        }
    }

    private void Note(string logged, bool isNeeded)
    {
        if (DeltaPaths.TryResolve(_path, logged) is { } file && file.IsWithin(_path))
        {
            (isNeeded ? _needed : _removed).Add(file.Key);
        }
        else if (isNeeded)
        {
            _neededNames.Add(DeltaPaths.Canonical(logged).Split('/')[^1]);
        }
    }

    private LakeEntry Delete(LakeEntry file)
    {
        TablePlace.ExplainRefusal(
            _path, () => file.Path.Storage.Delete(file.Path.Key, recursive: false, _context.Cancellation));
        return file;
    }
}
