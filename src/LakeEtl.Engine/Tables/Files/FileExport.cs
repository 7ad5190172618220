using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Formats.Folders;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Tables.Files;

/// <summary>
/// Writes rows to a file or a folder of part files. Nothing that is there changes until every row is written.
/// </summary>
public sealed class FileExport
{
    /// <summary>
    /// This is the size in memory. A compressed part is then in the range that Spark and Synapse read best.
    /// </summary>
    private const long PartBytes = 1024 * 1024 * 1024;

    private readonly ExportTarget _target;
    private readonly RunContext _context;
    private readonly LakeEntry? _existing;
    private readonly ExportFolder? _folder;
    private LakeSchema _folderColumns = LakeSchema.Empty;
    private ExportOutcome _outcome = ExportOutcome.Nothing;
    private long _rows;

    private FileExport(ExportTarget target, string extension, RunContext context)
    {
        _target = target;
        _context = context;
        if (target is { Effect.OnlyInPartitionsOfRows: true, PartitionBy.Count: 0 })
        {
            throw ExportErrors.InvalidPartition.With(
                "-Mode OverwritePartitions needs -PartitionBy, with the columns that name the folders. "
                + "To replace everything, use -Mode Overwrite.");
        }

        _existing = target.Path.Storage.Find(target.Path.Key, context.Cancellation);
        target.Path.Storage.CheckNewNames(target.Path.Key);
        if (_existing is { IsBrokenLink: true } && target.IsFolder)
        {
            throw StorageErrors.BrokenLink(target.Path);
        }

        if (_existing is { IsDirectory: false } && target.NeedsFolder)
        {
            throw StorageErrors.PathExists.With(
                $"'{target.Path}' is a file, and this export needs a folder. Remove the file, or choose another path.");
        }

        _folder = _existing?.IsDirectory ?? target.IsFolder ? new ExportFolder(target, extension, context) : null;
    }

    private bool MayReplaceFile => _target.Effect.RemovesOldRows || _existing is not null;

    /// <summary>
    /// Fails as the export would over what is at the target, and changes nothing. False if it would be skipped.
    /// </summary>
    public static bool Check(ExportTarget target, string extension, RunContext context) =>
        new FileExport(target, extension, context).MayWrite();

    public static ExportOutcome Run(Frame input, ExportTarget target, ExportFormat format, RunContext context)
    {
        var export = new FileExport(target, format.Extension, context);
        if (export.MayWrite())
        {
            export.Write(input, format);
        }

        return export._outcome;
    }

    /// <summary>Runs an export whose files somebody else writes, such as a cluster.</summary>
    /// <param name="writeParts">
    /// Fills a folder that doesn't exist yet, with one data file if the target is a file, and returns the row count.
    /// </param>
    public static ExportOutcome Run(
        ExportTarget target,
        ExportFormat format,
        LakeSchema folderColumns,
        Func<LakePath, long> writeParts,
        RunContext context)
    {
        var export = new FileExport(target, format.Extension, context) { _folderColumns = folderColumns };
        if (export.MayWrite())
        {
            export.Adopt(writeParts, format);
        }

        return export._outcome;
    }

    private bool MayWrite()
    {
        bool mayWrite = _folder?.MayWrite() ?? (_existing is null || _target.AcceptsExisting(_context));
        if (mayWrite)
        {
            TableFolder.RequireNoneAbove(_target.Path, _context);
        }

        return mayWrite;
    }

    private void Write(Frame input, ExportFormat format)
    {
        using var newFolders = new NewFolders(_folder is null ? _target.Path.Parent : _target.Path, _context);
        if (_folder is not null)
        {
            using var work = new WorkFolder(_target.Path, _context);
            if (WriteRows(input, format, rows => WriteParts(rows, format, work.Parts)) && HasResult())
            {
                Finish(newFolders, _folder.Publish(work, _folderColumns, format));
            }

            return;
        }

        PendingFile? file = null;
        try
        {
            // The source is closed before the commit, since it may be the very file that is replaced.
            if (WriteRows(
                input, format, rows => WriteFile(rows, format, file = Create(_target.Path, overwrite: MayReplaceFile)))
                && HasResult(format.IsResultWithoutRows))
            {
                format.WarnOfResult(new ExportFiles(_target.Path, [], []), _context);
                if (TryCommit(file!))
                {
                    Finish(newFolders, [_target.Path]);
                }
            }
        }
        finally
        {
            file?.Dispose();
        }
    }

    private bool WriteRows(Frame input, ExportFormat format, Action<BatchStream> write)
    {
        using BatchStream source = ExportedText.Open(input, _target, _existing, format, _context);
        if (source.HasNoColumns && !_target.ReplacesEverything)
        {
            WarnOfNoRows();
            return false;
        }

        _folderColumns = source.HasNoColumns
            ? LakeSchema.Empty
            : Partitioner.FolderColumns(source, _target.PartitionBy);
        using BatchStream rows =
            format.Prepare(new BatchStream(source.Schema, Counted(source.Batches)), _folderColumns, _context);
        write(rows);
        return true;
    }

    private void WriteFile(BatchStream rows, ExportFormat format, PendingFile file)
    {
        if (_target.Effect.KeepsOldRows && _existing is { Length: > 0 })
        {
            format.Append(_existing, rows.Schema, rows.Batches, file.Content, _context);
        }
        else
        {
            format.Write(rows.Schema, rows.Batches, file.Content, _context);
        }
    }

    private void WriteParts(BatchStream rows, ExportFormat format, LakePath parts)
    {
        int count = 0;
        if (_folderColumns.Count > 0)
        {
            LakeSchema? portable = format.IsPortable ? _folderColumns : null;
            var names = new FolderNames(_folder!.StayingFolders) { PortableColumns = portable };
            using var partitioner = new Partitioner(rows.Schema, _folderColumns, names, _context);
            foreach ((string folder, IEnumerable<Batch> batches) in partitioner.Split(rows.Batches))
            {
                _context.Progress($"Writing {_target.Path}", folder);
                WriteAll(parts.Child(folder), partitioner.FileSchema, batches);
            }

            return;
        }

        WriteAll(parts, rows.Schema, rows.Batches);
        if (count == 0 && _target.PartitionBy.Count == 0)
        {
            WriteOne(parts, rows.Schema, []);
        }

        void WriteAll(LakePath folder, LakeSchema schema, IEnumerable<Batch> batches)
        {
            foreach (IEnumerable<Batch> part in FileParts.Split(batches, PartBytes))
            {
                WriteOne(folder, schema, part);
            }
        }

        void WriteOne(LakePath folder, LakeSchema schema, IEnumerable<Batch> batches)
        {
            using PendingFile file = Create(folder.Child($"part-{count++:D9}{format.Extension}"), overwrite: false);
            format.Write(schema, batches, file.Content, _context);
            file.Commit();
        }
    }

    private void Adopt(Func<LakePath, long> writeParts, ExportFormat format)
    {
        if (_folder is null && _existing is not null && _target.Effect.KeepsOldRows)
        {
            throw ExportFormat.CannotAppendTo(_target.Path);
        }

        LakePath home = _folder is null ? _target.Path.Parent : _target.Path;
        using var newFolders = new NewFolders(home, _context);
        using var work = new WorkFolder(home, _context);
        _rows = writeParts(work.Parts);
        if (!HasResult())
        {
            return;
        }

        if (_folder is not null)
        {
            Finish(newFolders, _folder.Publish(work, _folderColumns, format));
            return;
        }

        IReadOnlyList<LakePath> files = work.ListParts();
        LakePath only = files.Count == 1 ? files[0] : throw ExportErrors.PublishFailed.With(
            $"'{_target.Path}' is one file, but the rows were written as {files.Count}. "
            + "Export to a folder: give a path without an extension.");
        home.Storage.MoveIntoPlace(only.Key, _target.Path.Key, MayReplaceFile, CancellationToken.None);
        Finish(newFolders, [_target.Path]);
    }

    /// <summary>
    /// This is the last point at which the export can be refused or stopped. False if it has nothing to add.
    /// </summary>
    private bool HasResult(bool isResultWithoutRows = false)
    {
        _context.Cancellation.ThrowIfCancellationRequested();
        if (isResultWithoutRows)
        {
            return true;
        }

        if (_rows == 0 && _target.Effect.OnlyInPartitionsOfRows)
        {
            WarnOfNoRows();
            return false;
        }

        if (_rows == 0 && !_target.AllowEmpty)
        {
            _target.Effect.RefuseToEmpty($"'{_target.Path}'");
        }

        return _rows > 0 || !_target.Effect.KeepsOldRows || _existing is null;
    }

    /// <summary>
    /// The result is false if another writer created the file meanwhile, and the mode is to leave that be.
    /// </summary>
    private bool TryCommit(PendingFile file)
    {
        LakePath path = _target.Path;
        LakeEntry? continued = _target.Effect.KeepsOldRows ? _existing : null;

        // Two appends must not both find the file unchanged, or the second would drop the rows of the first.
        using IDisposable? turn = continued is null ? null : path.Storage.TakeTurn(path.Key, _context.Cancellation);
        if (continued is not null && path.Storage.Find(path.Key, _context.Cancellation)?.Version != continued.Version)
        {
            throw StorageErrors.Changed(path);
        }

        try
        {
            file.Commit();
            return true;
        }
        catch (LakeException error)
            when (error.Id == StorageErrors.PathExists && _target.Effect.IfExists == IfExists.Skip)
        {
            return _target.AcceptsExisting(_context);
        }
    }

    private void WarnOfNoRows() => _context.Warn($"There are no rows, so nothing was written to '{_target.Path}'.");

    /// <param name="files">It is null if the export was skipped after all.</param>
    private void Finish(NewFolders newFolders, LakePath[]? files)
    {
        newFolders.Keep();
        _outcome = files is null ? ExportOutcome.Nothing : new ExportOutcome(files, _rows);
        _context.Verbose(FormattableString.Invariant($"Wrote {_outcome.RowsWritten:N0} rows to '{_target.Path}'."));
    }

    private PendingFile Create(LakePath path, bool overwrite) =>
        path.Storage.Create(path.Key, overwrite, _context.Cancellation);

    private IEnumerable<Batch> Counted(IEnumerable<Batch> batches)
    {
        string activity = $"Writing {_target.Path}";
        foreach (Batch batch in batches.Where(batch => batch.RowCount > 0))
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            GarbageLimit.Enforce();
            _rows += batch.RowCount;
            _context.Progress(activity, FormattableString.Invariant($"{_rows:N0} rows"));
            yield return batch;
        }
    }
}
