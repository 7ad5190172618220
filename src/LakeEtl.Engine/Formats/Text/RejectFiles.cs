namespace LakeEtl.Engine.Formats.Text;

/// <summary>
/// The reject files of one load. Each gathers the rejects of all the load's reads and checks. A new one is written at
/// once, but that of an earlier run is replaced only when the load has succeeded.
/// </summary>
public sealed class RejectFiles : IDisposable
{
    private readonly HashSet<string> _written = [];
    private readonly Dictionary<string, PendingFile> _replacements = [];

    /// <summary>Writes the lines, after what the file holds if <paramref name="adds"/> says so.</summary>
    /// <remarks>Gzip members may follow one another, so the bytes need no unpacking.</remarks>
    internal static void Write(LakePath path, Stream lines, bool adds, CancellationToken cancellation)
    {
        using PendingFile file = path.Storage.Create(path.Key, overwrite: true, cancellation);
        if (adds && path.Storage.Find(path.Key, cancellation) is { } found)
        {
            using Stream earlier = path.Storage.OpenRead(found, cancellation);
            earlier.CopyTo(file.Content);
        }

        lines.CopyTo(file.Content);
        file.Commit();
    }

    /// <summary>Returns whether the lines are in the file already.</summary>
    internal bool Add(LakePath path, Stream lines, bool adds, CancellationToken cancellation)
    {
        // The reads of a parallel block come here from their own threads.
        lock (_written)
        {
            if (adds || _written.Contains(path.Address) || path.Storage.Find(path.Key, cancellation) is null)
            {
                Write(path, lines, adds: true, cancellation);
                _written.Add(path.Address);
                return true;
            }

            if (!_replacements.TryGetValue(path.Address, out PendingFile? file))
            {
                // The file outlives the command that read, and so can't use that command's token.
                file = _replacements[path.Address] =
                    path.Storage.Create(path.Key, overwrite: true, CancellationToken.None);
            }

            lines.CopyTo(file.Content);
            return false;
        }
    }

    /// <summary>Call it when the load has succeeded.</summary>
    public void Commit()
    {
        foreach ((string address, PendingFile file) in _replacements)
        {
            file.Commit();
            _written.Add(address);
        }

        Dispose();
    }

    public void Dispose()
    {
        _replacements.Values.ToList().ForEach(file => file.Dispose());
        _replacements.Clear();
    }
}
