using System.Runtime.Versioning;
using System.Security.AccessControl;

namespace LakeEtl.Engine.Storage.Local;

/// <summary>
/// Hands who may use a file on to the file that replaces it, as far as this account and the disk allow.
/// </summary>
internal static class FilePermissions
{
    private const UnixFileMode GroupBits = UnixFileMode.GroupRead | UnixFileMode.GroupWrite | UnixFileMode.GroupExecute;
    private const UnixFileMode RunAsBits = UnixFileMode.SetUser | UnixFileMode.SetGroup;

    /// <summary>A new file that has the old one's permissions before it has any content.</summary>
    public static FileStream CreateLike(string old, string path)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        var file = new FileStream(path, options);
        Copy(old, path);
        return file;
    }

    public static void Copy(string from, string to)
    {
        try
        {
            if (OperatingSystem.IsWindows())
            {
                CopyOnWindows(from, to);
            }
            else
            {
                CopyOnUnix(from, to);
            }
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or NotSupportedException
                or InvalidOperationException)
        {
            // The old file is gone, or the disk has no permissions, as with FAT and some shares.
        }
    }

    [SupportedOSPlatform("windows")]
    private static void CopyOnWindows(string from, string to)
    {
        // Only a descriptor that was changed gets written, so the one that was read won't do.
        byte[] old = new FileInfo(from)
            .GetAccessControl(AccessControlSections.Access)
            .GetSecurityDescriptorBinaryForm();
        var security = new FileSecurity();
        security.SetSecurityDescriptorBinaryForm(old, AccessControlSections.Access);
        new FileInfo(to).SetAccessControl(security);
    }

    [UnsupportedOSPlatform("windows")]
    private static void CopyOnUnix(string from, string to)
    {
        UnixFileMode mode = File.GetUnixFileMode(from) & ~RunAsBits;
        if (UnixCalls.StatusOf(from) is { } old)
        {
            // Only root may give a file away, but anybody may choose among their own groups.
            bool keepsGroup = UnixCalls.SetOwner(to, old.User, old.Group) == 0
                || UnixCalls.SetOwner(to, UnixCalls.SameId, old.Group) == 0
                || UnixCalls.StatusOf(to)?.Group == old.Group;
            if (!keepsGroup)
            {
                // Another group gets no more than everybody had.
                var everybodysAsGroup = (UnixFileMode)((int)mode << 3);
                mode &= ~GroupBits | everybodysAsGroup;
            }

            UnixCalls.CopyAccessList(from, to);
        }

        File.SetUnixFileMode(to, mode);
    }
}
