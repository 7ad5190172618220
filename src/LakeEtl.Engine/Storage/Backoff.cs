namespace LakeEtl.Engine.Storage;

/// <summary>The pauses between attempts. They double each time.</summary>
internal static class Backoff
{
    public static readonly TimeSpan First = TimeSpan.FromMilliseconds(250);
    public static readonly TimeSpan Longest = TimeSpan.FromSeconds(30);

    public static Task WaitAsync(int failures, CancellationToken cancellation) =>
        Task.Delay(
            TimeSpan.FromTicks(Math.Min(First.Ticks << Math.Min(failures - 1, 10), Longest.Ticks)), cancellation);
}
