namespace LakeEtl.Engine.Storage;

/// <summary>
/// A file being written. It appears whole on <see cref="Commit"/>; disposed before that, it leaves no trace.
/// </summary>
public abstract class PendingFile : IDisposable
{
    /// <summary>Starts the name of a file that is still being written. Folder readers skip it, for its dot.</summary>
    internal const string TemporaryPrefix = ".lakeetl-";

    private const string TemporarySuffix = ".tmp";

    /// <summary>
    /// This is longer than any write takes. A remote file's time doesn't change while it is written, and nothing shows
    /// that it is open.
    /// </summary>
    internal static TimeSpan AbandonedAfter { get; } = TimeSpan.FromDays(7);

    /// <summary>The stream can only be written, and only forward. Leave it open.</summary>
    public abstract Stream Content { get; }

    public abstract void Commit();

    /// <summary>Commits a file that must not be found empty after a power cut, because others refer to it.</summary>
    public virtual void CommitDurably() => Commit();

    public void Dispose()
    {
        Release();
        GC.SuppressFinalize(this);
    }

    internal static string TemporaryName() => $"{TemporaryPrefix}{Guid.NewGuid():N}{TemporarySuffix}";

    internal static bool IsTemporaryName(string name) =>
        name.StartsWith(TemporaryPrefix, StringComparison.Ordinal)
        && name.EndsWith(TemporarySuffix, StringComparison.Ordinal)
        && Guid.TryParseExact(name[TemporaryPrefix.Length..^TemporarySuffix.Length], "N", out _);

    /// <summary>Frees what the write holds, and removes its traces unless it was committed.</summary>
    protected abstract void Release();
}
