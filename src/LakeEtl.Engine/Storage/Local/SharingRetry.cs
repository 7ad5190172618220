namespace LakeEtl.Engine.Storage.Local;

/// <summary>
/// Repeats a step that Windows refuses because a file is open. Virus scanners and indexers open each new file for a
/// moment. A refusal that lasts for about three seconds is an error.
/// </summary>
public sealed class SharingRetry(PathRules rules, Action<TimeSpan> pause)
{
    internal const int SharingViolation = unchecked((int)0x80070020);

    // Windows also gives this for replacing an open file, and for renaming a folder that holds one.
    private const int AccessDenied = unchecked((int)0x80070005);
    private const int LockViolation = unchecked((int)0x80070021);
    private const int MappedFile = unchecked((int)0x800704C8);

    // A deleted file stays in its folder until its last handle is closed.
    private const int FolderNotEmpty = unchecked((int)0x80070091);

    private const int MostPauses = 8;
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(12);

    public void Run(string address, Action step) => Run(address, () =>
    {
        step();
        return true;
    });

    public T Run<T>(string address, Func<T> step)
    {
        for (int pauses = 0; ; pauses++)
        {
            try
            {
                return step();
            }
            catch (Exception error) when (rules.HoldsOpenFiles && MayPass(error))
            {
                if (pauses == MostPauses)
                {
                    throw Explain(address, error);
                }
            }

            pause(FirstPause * (1 << pauses));
        }
    }

    private static bool MayPass(Exception error) =>
        error is IOException or UnauthorizedAccessException
        && error.HResult is SharingViolation or AccessDenied or LockViolation or MappedFile or FolderNotEmpty;

    private static LakeException Explain(string address, Exception error) => error.HResult == AccessDenied
        ? StorageErrors.AccessDenied.With(
            $"Access to '{address}' is denied. Close any program that has it open, " +
            "and check that it is not read-only and that this account may use it.", error)
        : StorageErrors.FileAccessFailed.With(
            $"'{address}' is in use by another program. Close it there, then try again. {error.Message}", error);
}
