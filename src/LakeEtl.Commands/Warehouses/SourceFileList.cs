using LakeEtl.Commands.Rows;
using LakeEtl.Commands.Transforms;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Warehouses;

/// <summary>
/// These are the files of a -SourceFile argument, in the versions that they have before any row is read.
/// </summary>
internal sealed class SourceFileList
{
    private readonly PathPattern[] _paths;
    private readonly Dictionary<string, LakeEntry> _files;

    public SourceFileList(PathPattern[] paths, CancellationToken cancellation)
    {
        _paths = paths;
        LakeEntry[] files = [.. WithBytes(SourceFile.Resolve(paths, cancellation))];
        _files = files.ToDictionary(file => file.Path.Address);
        Files = [.. files.Select(
            file => new LoadedFile(file.Path.Address, file.Version)
            {
                IsExpectedNew = FileChoice.Of(file) is { IsNew: true },
            })];
    }

    public IReadOnlyList<LoadedFile> Files { get; }

    /// <summary>Gives the request, made to fail at the end of its rows unless the files were read to theirs.</summary>
    /// <param name="reads">Those since the load's pipeline began. Opening the input may add to them.</param>
    public LoadRequest Guard(LoadRequest request, IReadOnlyCollection<ReadReceipt> reads, RunContext context)
    {
        if (_files.Count == 0 || ReadsExactlyThese(request.Input))
        {
            return request;
        }

        bool isPlanOfFiles = FileSource.AllOf(request.Input).Any()
            || request.Input.Sources().Any(source => source is CheckpointFrame { FileReads.Count: > 0 });
        bool joinsObjects =
            request.Input.Sources().Skip(1).Any() && request.Input.Sources().Any(source => source is GatheredFrame);
        if (isPlanOfFiles || reads.Count > 0 || FindEarlierReads().Count > 0)
        {
            return request with
            {
                Input = new CheckedFrame(
                    request.Input, () => CheckReceipts([.. reads], isPlanOfFiles, joinsObjects, context)),
            };
        }

        // Another command read the files, if anything did. Without rows there is no sign of that.
        return request.Input.IsKnownEmpty && !request.AllowEmpty
            ? request with { SourceFiles = [] }
            : request with { Input = new CheckedFrame(request.Input, () => CheckVersions(_files.Values, context)) };
    }

    // An upload is visible with no bytes until it is committed.
    private static IEnumerable<LakeEntry> WithBytes(IEnumerable<SourceFile> files) =>
        files.Select(file => file.Entry).Where(file => file.Length > 0);

    /// <summary>
    /// True if the plan reads these items or fails. It then stays as it is, so a pool can read them itself.
    /// </summary>
    private bool ReadsExactlyThese(Frame plan)
    {
        if (plan.Start is not FileFrame { Source: { First: null } source })
        {
            return false;
        }

        LakeEntry[] items =
            [.. source.Paths.Select(path => path.Listed).OfType<LakeEntry>().Where(item => !item.IsDirectory)];
        bool arePinned = items.Length == source.Paths.Count;
        return arePinned && items.Where(item => item.Length > 0).ToHashSet().SetEquals(_files.Values);
    }

    private void CheckReceipts(ReadReceipt[] reads, bool isPlanOfFiles, bool joinsObjects, RunContext context)
    {
        // Reads of other files only look something up for rows that came from a variable.
        ReadReceipt[] own = Array.FindAll(reads, read => read.Files.Any(file => _files.ContainsKey(file.Address)));
        Dictionary<string, FileRead> evidence = own.Length > 0 || isPlanOfFiles ? BestOf(own) : FindEarlierReads();

        // One side of a join may have been read before the pipeline began.
        foreach ((string address, FileRead earlier) in joinsObjects ? FindEarlierReads() : [])
        {
            evidence.TryAdd(address, earlier);
        }

        foreach ((string address, LakeEntry file) in _files)
        {
            LakeException? refusal = evidence.GetValueOrDefault(address) switch
            {
                null => WarehouseErrors.FileNeverRead(file.Path),
                { Receipt.IsComplete: false } => WarehouseErrors.FileCutShort(file.Path),
                var read when read.File.Version != file.Version => WarehouseErrors.FileOfOtherVersion(file.Path),
                _ => null,
            };
            if (refusal is not null)
            {
                throw refusal;
            }
        }

        // A file that was named by its path and has changed since is still being written.
        CheckVersions(_files.Values.Where(file => !ReferenceEquals(evidence[file.Path.Address].File, file)), context);
        CheckOtherFiles(own, context);
    }

    /// <summary>
    /// A file that was read beside the listed ones is not recorded, so a later run may load it again.
    /// </summary>
    private void CheckOtherFiles(ReadReceipt[] reads, RunContext context)
    {
        string[] others =
            [.. WithBytes(reads.SelectMany(read => read.Files)).Select(file => file.Path.Address).Except(_files.Keys)];
        if (others.Length == 0)
        {
            return;
        }

        if (SourceFile
            .Resolve(_paths, context.Cancellation)
            .FirstOrDefault(file => others.Contains(file.Address)) is { } arrived)
        {
            throw WarehouseErrors.FileArrivedLate(arrived.Entry.Path);
        }

        context.Warn(
            $"{others.Length} file(s) were read that -SourceFile doesn't list: {InferenceNotes.Summarize(others)}. "
            + "Their rows are loaded but the files are not recorded. Give the import and -SourceFile the same files.");
    }

    private static void CheckVersions(IEnumerable<LakeEntry> files, RunContext context)
    {
        foreach (LakeEntry file in files)
        {
            if (file.Path.Storage.Find(file.Path.Key, context.Cancellation)?.Version != file.Version)
            {
                throw WarehouseErrors.FileOfOtherVersion(file.Path);
            }
        }
    }

    /// <summary>A pipeline may try a file twice, or look at its first row before it reads all.</summary>
    private static Dictionary<string, FileRead> BestOf(IEnumerable<ReadReceipt> reads)
    {
        var best = new Dictionary<string, FileRead>();
        foreach (ReadReceipt read in reads.OrderBy(read => read.IsComplete))
        {
            foreach (SourceFile file in read.Files)
            {
                best[file.Address] = new FileRead(read, file.Entry);
            }
        }

        return best;
    }

    /// <summary>Gives each file's last read, if it came after the file was chosen.</summary>
    private Dictionary<string, FileRead> FindEarlierReads()
    {
        var last = new Dictionary<string, FileRead>();
        foreach ((ReadReceipt read, long time) in ReadHistory.Around(_files.Values))
        {
            foreach (SourceFile file in read.Files)
            {
                if (_files.TryGetValue(file.Address, out LakeEntry? listed)
                    && time > (FileChoice.Of(listed)?.Time ?? 0))
                {
                    last[file.Address] = new FileRead(read, file.Entry);
                }
            }
        }

        return last;
    }

    private sealed record FileRead(ReadReceipt Receipt, LakeEntry File);
}
