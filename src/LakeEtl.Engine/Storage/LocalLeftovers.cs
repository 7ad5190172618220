namespace LakeEtl.Engine.Storage;

/// <summary>
/// Removes what a killed process left on the local disk, once no running one can still need it. It never fails a job.
/// </summary>
public static class LocalLeftovers
{
    /// <summary>Starts the name of a folder in the temporary folder that DuckDB spills to.</summary>
    public const string SpillPrefix = "lakeetl-spill-";

    private static readonly TimeSpan MinimumAge = TimeSpan.FromDays(1);

    /// <summary>
    /// Removes the half-written files, named <c>.lakeetl-{guid}.tmp</c>, in a folder that is about to get a new one.
    /// </summary>
    public static void SweepPendingFiles(string folder) => Sweep(folder, PendingFile.TemporaryPrefix, item =>
    {
        if (item is FileInfo && PendingFile.IsTemporaryName(item.Name) && IsOld(item))
        {
            // This fails, as it should, while a slow writer still has the file open.
            new FileStream(
                item.FullName, FileMode.Open, FileAccess.ReadWrite, FileShare.None, 0, FileOptions.DeleteOnClose)
                .Dispose();
        }
    });

    public static void SweepSpillFolders() => Sweep(Path.GetTempPath(), SpillPrefix, item =>
    {
        if (item is DirectoryInfo folder && IsOld(folder) && folder.GetFileSystemInfos().All(IsOld))
        {
            RemoveSpillFolder(folder.FullName);
        }
    });

    /// <summary>
    /// Removes DuckDB's files from a folder that no database is using, and the folder if it holds nothing else.
    /// </summary>
    public static void RemoveSpillFolder(string folder) => Attempt(() =>
    {
        Array.ForEach(Directory.GetFiles(folder, "duckdb_temp_*"), File.Delete);
        Directory.Delete(folder);
    });

    private static bool IsOld(FileSystemInfo item) =>
        item.LinkTarget is null && DateTime.UtcNow - item.LastWriteTimeUtc > MinimumAge;

    private static void Sweep(string folder, string prefix, Action<FileSystemInfo> remove)
    {
        if (SweepSchedule.TakeTurn(folder, prefix))
        {
            Attempt(
                () => Array.ForEach(
                    new DirectoryInfo(folder).GetFileSystemInfos($"{prefix}*"), item => Attempt(() => remove(item))));
        }
    }

    /// <summary>Runs a step of tidying up, which a later sweep can make up for.</summary>
    internal static void Attempt(Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (error is LakeException or IOException or UnauthorizedAccessException)
        {
            // The item is in use, gone already, or somebody else's.
        }
    }
}
