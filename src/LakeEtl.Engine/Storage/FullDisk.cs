using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Storage;

/// <summary>Words the failure of a write to a disk without room, whoever wrote.</summary>
public static partial class FullDisk
{
    /// <summary>The error's message, or for a full disk one that names the folder and the fix.</summary>
    public static string MessageOf(Exception error) => IsCauseOf(error) ? Advise(error.Message) : error.Message;

    /// <summary>Goes by the system's codes for a full disk and for a quota that is used up.</summary>
    public static bool IsCauseOf(Exception error) => error is IOException && (OperatingSystem.IsWindows()
        ? (uint)error.HResult is 0x80070070 or 0x80070027 or 0x8007050F
        : error.HResult == 28 || error.HResult == (OperatingSystem.IsLinux() ? 122 : 69));

    /// <summary>
    /// Explains a failure of a library that gives only the system's words. Returns null for another cause.
    /// </summary>
    public static string? Explain(string reason) => NoRoom().IsMatch(reason) ? Advise(reason) : null;

    /// <param name="path">The path of a file that could not be written.</param>
    public static string At(string path)
    {
        // Our own files and work folders are gone by now, so the folder to name is the one that held them.
        Match own = OwnName().Match(path);
        string folder = Path.GetDirectoryName(own.Success ? path[..(own.Index + own.Length)] : path) ?? path;
        if (!own.Success || own.Groups["besideTarget"].Success)
        {
            return $"The disk is full at '{folder}'. Free some space there, or write to another disk.";
        }

        return $"The disk is full at the temporary folder '{folder}', where rows wait that do not fit in memory. "
            + $"Free some space there, or set $env:{(OperatingSystem.IsWindows() ? "TMP" : "TMPDIR")} to a folder "
            + "on a larger disk.";
    }

    private static string Advise(string reason) => QuotedPath().Match(reason) is { Success: true } quoted
        ? At(quoted.Groups["path"].Value)
        : $"The disk is full. Free some space on it. The system says: {reason}";

    [GeneratedRegex(@"[\\/]((?<besideTarget>[._])?lakeetl-[0-9a-f]{32}|" + LocalLeftovers.SpillPrefix + ")")]
    private static partial Regex OwnName();

    [GeneratedRegex("""(?<quote>['"])(\\\\\?\\)?(?<path>(/|[a-zA-Z]:[\\/]|\\\\).+?)\k<quote>(:|\.?$)""")]
    private static partial Regex QuotedPath();

    [GeneratedRegex(
        """(Could not|Failed to|Cannot) .*": (No space left on device|Dis[kc] quota exceeded|There is not enough space)""")]
    private static partial Regex NoRoom();
}
