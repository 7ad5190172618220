using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>Says what other writers have added to a table since some version.</summary>
internal static class Arrivals
{
    /// <summary>
    /// The paths of the files that may hold their rows. One that was merged from such a file does too.
    /// </summary>
    public static HashSet<string> Since(long version, DeltaSnapshot table, CancellationToken cancellation)
    {
        var files = new HashSet<string>();
        for (long next = version + 1; next <= table.Version; next++)
        {
            CommitFile commit = table.Log.FindCommit(next, cancellation) ?? throw DeltaErrors.Gap(table.Table, next);
            foreach (AddAction file in DeltaLog.ReadCommit(commit.File, cancellation, withStats: false).OfType<AddAction>())
            {
                if (file.DataChange || files.Count > 0)
                {
                    files.Add(file.Identity);
                }
            }
        }

        return files;
    }
}
