using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Storage.Local;

/// <summary>The system calls for which .NET has no method. Those that return a number give 0, or the error's.</summary>
internal static partial class UnixCalls
{
    public const int AlreadyExists = 17;
    public const int OtherDevice = 18;
    public const uint SameId = uint.MaxValue;

    private const string Library = "libc";
    private const int NotAvailable = -1;
    private const int CurrentFolder = -100;
    private const uint LinuxNoReplace = 1;
    private const uint MacOSNoReplace = 4;
    private const uint TypeModeAndOwners = 0x1B;
    private const string AclAttribute = "system.posix_acl_access";

    public static int Rename(string path, string newPath) => ErrorOf(rename(path, newPath));

    /// <summary>Not every file system and C library can do this.</summary>
    public static int RenameIfFree(string path, string newPath)
    {
        try
        {
            return ErrorOf(OperatingSystem.IsMacOS()
                ? renamex_np(path, newPath, MacOSNoReplace)
                : renameat2(CurrentFolder, path, CurrentFolder, newPath, LinuxNoReplace));
        }
        catch (EntryPointNotFoundException)
        {
            return NotAvailable;
        }
    }

    public static int HardLink(string path, string newPath) => ErrorOf(link(path, newPath));

    public static int SetOwner(string path, uint user, uint group) => ErrorOf(chown(path, user, group));

    /// <summary>The result is null for a missing file, and on any system but Linux.</summary>
    public static FileStatus? StatusOf(string path)
    {
        try
        {
            return OperatingSystem.IsLinux()
                && statx(CurrentFolder, path, 0, TypeModeAndOwners, out FileStatus status) == 0
                ? status
                : null;
        }
        catch (EntryPointNotFoundException)
        {
            return null;
        }
    }

    /// <summary>On Linux, gives a file the access list of another, or none if that has none.</summary>
    public static void CopyAccessList(string from, string to)
    {
        nint length = getxattr(from, AclAttribute, null, 0);
        byte[] list = new byte[Math.Max(length, 0)];
        _ = length > 0 && getxattr(from, AclAttribute, list, length) == length
            ? setxattr(to, AclAttribute, list, length, 0)
            : removexattr(to, AclAttribute);
    }

    private static int ErrorOf(int result) => result == 0 ? 0 : Marshal.GetLastPInvokeError();

    [LibraryImport(Library, SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int rename(string path, string newPath);

    [LibraryImport(Library, SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int renameat2(int folder, string path, int newFolder, string newPath, uint flags);

    [LibraryImport(Library, SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int renamex_np(string path, string newPath, uint flags);

    [LibraryImport(Library, SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int link(string path, string newPath);

    [LibraryImport(Library, SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int chown(string path, uint user, uint group);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int statx(int folder, string path, int flags, uint wanted, out FileStatus status);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint getxattr(string path, string name, [Out] byte[]? value, nint length);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int setxattr(string path, string name, [In] byte[] value, nint length, int flags);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int removexattr(string path, string name);

    /// <summary>Linux's <c>struct statx</c>, which unlike <c>stat</c> has one layout on all processors.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    public struct FileStatus
    {
        private const int TypeBits = 0xF000;
        private const int RegularFile = 0x8000;
        private const int Folder = 0x4000;

        [FieldOffset(20)]
        public uint User;

        [FieldOffset(24)]
        public uint Group;

        [FieldOffset(28)]
        public ushort Mode;

        public readonly bool IsSpecial => (Mode & TypeBits) is not (RegularFile or Folder);
    }
}
