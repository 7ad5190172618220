namespace LakeEtl.Engine.Formats.Archives;

/// <summary>
/// Stops one stored file from expanding without bound. It compares what came out with what went in so far, so the
/// refusal comes early however large the file is.
/// </summary>
internal sealed class ExpansionMeter(LakeEntry file, CancellationToken cancellation)
{
    /// <summary>Any file may expand to this.</summary>
    public const long FreeBytes = 256 * 1024 * 1024;

    /// <summary>
    /// One log line, repeated, comes to less than 420 with gzip or zip. A few bytes, repeated, come to 1,030.
    /// </summary>
    public const int DeflateRatio = 500;

    public const int StrongRatio = 5000;

    // This is well below the limits, because a decoder reads ahead of what it has given.
    private const int SuspectRatio = 100;
    private const long SuspectBytes = 8 * 1024 * 1024;

    private long _stored;
    private long _expanded;
    private int _ratio;

    /// <summary>It is called once, early on, if the file may be heading for the limit.</summary>
    public Action? OnSuspicion { get; set; }

    /// <summary>True if enough has come out, at an ordinary ratio, to drop a suspicion.</summary>
    public bool IsCleared => _expanded > FreeBytes && !IsSuspect;

    private bool IsSuspect => _expanded > SuspectBytes && _expanded / SuspectRatio > _stored;

    public static bool IsPastLimit(long expanded, long stored, int ratio) =>
        expanded > FreeBytes && expanded / ratio > stored;

    public void CountStored(int bytes) => _stored = Math.Min(_stored + bytes, file.Length);

    public void CountExpanded(int bytes, int ratio)
    {
        // Members that are passed over are expanded too, with no other look at Ctrl+C.
        cancellation.ThrowIfCancellationRequested();
        _expanded += bytes;
        _ratio = Math.Max(_ratio, ratio);
        Check(_expanded, _stored, _ratio);
        if (IsSuspect && OnSuspicion is { } suspect)
        {
            OnSuspicion = null;
            suspect();
        }
    }

    public void Check(long expanded, long stored, int ratio)
    {
        if (IsPastLimit(expanded, stored, ratio))
        {
            throw DataErrors.LimitExceeded.With(
                $"'{file.Path}' expands to more than 256 MB and more than {ratio} times its size, which is the limit. "
                + "If you trust the file, unpack it first.");
        }
    }
}
