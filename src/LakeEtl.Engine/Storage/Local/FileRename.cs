namespace LakeEtl.Engine.Storage.Local;

/// <summary>
/// Gives a file its new name in one step. <see cref="File.Move(string, string, bool)"/> won't do: on Unix it looks and
/// then renames, so two writers can both win, and between volumes it copies straight onto the target.
/// </summary>
internal static class FileRename
{
    public static void Run(LocalStorage disk, LakePath source, LakePath target, bool overwrite)
    {
        if (TryOnOneVolume(disk, source, target, overwrite))
        {
            return;
        }

        LakePath copy = target.Parent.Child(PendingFile.TemporaryName());
        string copyPath = disk.SystemPathOf(copy.Key);
        try
        {
            disk.Sharing.Run(source.Address, () => File.Copy(disk.SystemPathOf(source.Key), copyPath, overwrite: true));
            if (overwrite)
            {
                FilePermissions.Copy(disk.SystemPathOf(target.Key), copyPath);
            }

            if (!TryOnOneVolume(disk, copy, target, overwrite))
            {
                throw StorageErrors.FileAccessFailed.With(
                    $"'{target}' is mounted by itself, so it can't be replaced. Mount its folder instead.");
            }
        }
        finally
        {
            LocalLeftovers.Attempt(() => disk.Delete(copy.Key, recursive: false, CancellationToken.None));
        }

        disk.Delete(source.Key, recursive: false, CancellationToken.None);
    }

    private static bool TryOnOneVolume(LocalStorage disk, LakePath source, LakePath target, bool overwrite)
    {
        string from = disk.SystemPathOf(source.Key);
        string to = disk.SystemPathOf(target.Key);
        try
        {
            if (!OperatingSystem.IsWindows())
            {
                return overwrite
                    ? TryReplace(from, to)
                    : TryCreate(from, to, isLink: disk.LinkTargetOf(source.Key) is not null);
            }

            if (source.Parent != target.Parent && disk.VolumeOf(source) != disk.VolumeOf(target))
            {
                return false;
            }

            // Either file may be the one that is held. A user knows the target, and not a temporary file.
            LakePath named = overwrite || PendingFile.IsTemporaryName(source.Name) ? target : source;
            disk.Sharing.Run(named.Address, () => File.Move(from, to, overwrite));
            return true;
        }
        catch (IOException error) when (!overwrite && IsNameTaken(error))
        {
            throw StorageErrors.Exists(target);
        }
    }

    private static bool IsNameTaken(IOException error) =>
        error.HResult is UnixCalls.AlreadyExists or unchecked((int)0x80070050) or unchecked((int)0x800700B7);

    private static bool TryReplace(string from, string to)
    {
        int error = UnixCalls.Rename(from, to);
        if (error is not (0 or UnixCalls.OtherDevice))
        {
            // This fails in the same way, with the exception that belongs to the error.
            File.Move(from, to, overwrite: true);
        }

        return error != UnixCalls.OtherDevice;
    }

    private static bool TryCreate(string from, string to, bool isLink)
    {
        int error = UnixCalls.RenameIfFree(from, to);
        if (error is 0 or UnixCalls.OtherDevice)
        {
            return error == 0;
        }

        // NFS has no such rename, but a second name is refused just as surely.
        if (!isLink && UnixCalls.HardLink(from, to) == 0)
        {
            File.Delete(from);
            return true;
        }

        // The last way is to claim the name with an empty file. This is also what reports a name that is taken.
        File.OpenHandle(to, FileMode.CreateNew, FileAccess.Write).Dispose();
        bool isMoved = false;
        try
        {
            isMoved = TryReplace(from, to);
            return isMoved;
        }
        finally
        {
            if (!isMoved)
            {
                File.Delete(to);
            }
        }
    }
}
