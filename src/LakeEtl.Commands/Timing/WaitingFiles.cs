using System.Security.Cryptography;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Storage.Web;

namespace LakeEtl.Commands.Timing;

/// <summary>
/// Files that were named through the pipeline, and are read only when it ends. A script that writes each page of a
/// download to one name would otherwise get its last page alone.
/// </summary>
internal sealed class WaitingFiles
{
    // A file system's clock may be this coarse, so a younger file can change and keep its version.
    private static readonly TimeSpan ClockStep = TimeSpan.FromSeconds(2);
    private const int MostBytesCompared = 1024 * 1024;

    private readonly Dictionary<string, SeenFile> _files = [];

    /// <param name="includeRemote">
    /// False where no command runs meanwhile, so that a request per path isn't worth it.
    /// </param>
    public void Add(IEnumerable<PathPattern> paths, bool includeRemote, CancellationToken cancellation)
    {
        foreach (PathPattern path in paths.Where(path => IsWatched(path, includeRemote)))
        {
            foreach (LakeEntry file in FilesOf(path, cancellation))
            {
                if (!_files.ContainsKey(file.Path.Address))
                {
                    _files[file.Path.Address] = new SeenFile(file, IsFresh(file) ? Digest(file) : null);
                }
            }
        }
    }

    public void RefuseChanged(CancellationToken cancellation)
    {
        foreach ((LakeEntry file, byte[]? digest) in _files.Values)
        {
            LakeEntry? now = file.Path.Storage.Find(file.Path.Key, cancellation);
            if (now?.Version != file.Version || (digest is not null && !digest.AsSpan().SequenceEqual(Digest(file))))
            {
                throw now is null
                    ? CommandErrors.GoneBeforeRead(file.Path)
                    : CommandErrors.ChangedBeforeRead(file.Path);
            }
        }
    }

    // A listed remote item can be read only in its listed version. A web address may differ at each request.
    private static bool IsWatched(PathPattern path, bool includeRemote) => path.Root.Storage switch
    {
        LocalStorage => true,
        WebStorage => false,
        _ => includeRemote && path.Listed is not { IsDirectory: false },
    };

    private static IEnumerable<LakeEntry> FilesOf(PathPattern path, CancellationToken cancellation)
    {
        try
        {
            return SourceFile.Resolve([path], cancellation).Select(file => file.Entry);
        }
        catch (LakeException error) when (error.Id == StorageErrors.PathNotFound)
        {
            // The read says so, if it is still missing then.
            return [];
        }
    }

    private static bool IsFresh(LakeEntry file) =>
        file.Path.Storage is LocalStorage
        && file.Length is > 0 and <= MostBytesCompared
        && DateTimeOffset.UtcNow - file.LastModified < ClockStep;

    private static byte[]? Digest(LakeEntry file)
    {
        try
        {
            using var content =
                new FileStream(file.Path.Key, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            return SHA256.HashData(content);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private sealed record SeenFile(LakeEntry File, byte[]? Digest);
}
