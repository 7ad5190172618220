namespace LakeEtl.Engine.Running;

public static class ScratchFile
{
    private const int SpareShare = 16;

    /// <summary>
    /// How much is quicker to write as it is than to compress: what both the disk and the system's cache can spare.
    /// </summary>
    public static long CheapBytes()
    {
        try
        {
            long free = new DriveInfo(Path.GetTempPath()).AvailableFreeSpace;
            return Math.Min(free, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes) / SpareShare;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // Such as a network share.
            return 0;
        }
    }

    /// <summary>
    /// A private file in the temporary folder that the system removes when it is closed, even by a killed process.
    /// </summary>
    public static FileStream Create()
    {
        try
        {
            return Open();
        }
        catch (DirectoryNotFoundException error)
        {
            throw new DirectoryNotFoundException(
                $"Rows that don't fit in memory go to the temporary folder, but '{Path.GetTempPath()}' doesn't exist. "
                + $"Create it, or name another in {(OperatingSystem.IsWindows() ? "TMP" : "TMPDIR")}.",
                error);
        }
    }

    private static FileStream Open()
    {
        string path = Path.Combine(Path.GetTempPath(), $"lakeetl-{Guid.NewGuid():N}.tmp");
        var options =
            new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.ReadWrite, BufferSize = 0 };
        if (OperatingSystem.IsWindows())
        {
            // No other program gets a handle, which would keep the file on the disk after ours is closed.
            options.Share = FileShare.None;
            options.Options = FileOptions.DeleteOnClose;
            return new FileStream(path, options);
        }

        options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        var file = new FileStream(path, options);
        File.Delete(path);
        return file;
    }
}
