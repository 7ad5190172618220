using System.IO.Hashing;
using System.Text;

namespace LakeEtl.Engine.Storage.Local;

/// <summary>A file that one thread of one process at a time can hold. It goes when it is closed.</summary>
internal static class LockFile
{
    // The code is EWOULDBLOCK.
    private const int HeldOnLinux = 11;
    private const int HeldOnMacOS = 35;

    private const int PollMilliseconds = 10;
    private const int MostDenials = 5;

    /// <summary>A hidden name of fixed length for the lock of a name.</summary>
    public static string NameFor(string name) =>
        $"{PendingFile.TemporaryPrefix}{XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(name)):x16}.lock";

    /// <summary>Waits for the lock. Null where no lock file can be made.</summary>
    public static FileStream? Take(string path, CancellationToken cancellation)
    {
        FileStream? held;
        while (!TryTake(path, out held))
        {
            cancellation.WaitHandle.WaitOne(PollMilliseconds);
            cancellation.ThrowIfCancellationRequested();
        }

        return held;
    }

    /// <summary>
    /// Returns false while somebody else holds the lock. Where no lock file can be made, it returns true without one.
    /// </summary>
    public static bool TryTake(string path, out FileStream? held)
    {
        held = null;
        for (int denials = 0; ; denials++)
        {
            try
            {
                held = new FileStream(
                    path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, 0, FileOptions.DeleteOnClose);
                return true;
            }
            catch (UnauthorizedAccessException) when (PathRules.Current.HoldsOpenFiles && denials < MostDenials)
            {
                // Windows denies access for the moment in which it deletes the last holder's file.
                Thread.Sleep(PollMilliseconds);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                return error.HResult is not (HeldOnLinux or HeldOnMacOS or SharingRetry.SharingViolation);
            }
        }
    }
}
