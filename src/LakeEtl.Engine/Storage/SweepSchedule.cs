using System.Collections.Concurrent;

namespace LakeEtl.Engine.Storage;

/// <summary>
/// Says when to look for leftovers. A job that writes thousands of files into one folder must not list it as often.
/// </summary>
internal static class SweepSchedule
{
    private const int MostRemembered = 10_000;

    private static readonly TimeSpan Interval = TimeSpan.FromHours(1);
    private static readonly ConcurrentDictionary<(string Folder, string Prefix), DateTime> Swept = new();

    /// <summary>True once in each interval for the names with that prefix in that folder.</summary>
    public static bool TakeTurn(string folder, string prefix)
    {
        if (Swept.TryGetValue((folder, prefix), out DateTime last) && DateTime.UtcNow - last < Interval)
        {
            return false;
        }

        if (Swept.Count > MostRemembered)
        {
            Swept.Clear();
        }

        Swept[(folder, prefix)] = DateTime.UtcNow;
        return true;
    }
}
