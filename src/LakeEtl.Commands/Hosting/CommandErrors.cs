namespace LakeEtl.Commands;

public static class CommandErrors
{
    private const string ReadLater = "Piped files are read when the last has come, since all of them settle the types.";
    private const string ReadAtOnce = "or import it inside the loop, without -AsFrame.";

    public static readonly ErrorId InvalidArgument = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId UnsupportedValue = new(ErrorKind.InvalidData);
    public static readonly ErrorId InputFailed = new(ErrorKind.ReadError);

    internal static LakeException StoppedBy(string failure) => InputFailed.With(
        "Nothing was written, because a read further up the pipeline failed and its rows are missing. "
        + $"Mend it, or to go on without those rows, put the read in try and catch. It said: {failure}");

    internal static string MayBeUncaught(string failure) =>
        $"{failure} This version of PowerShell hides whether that error was caught, "
        + "so no later load of this script can go on.";

    internal static LakeException ChangedBeforeRead(LakePath file) => StorageErrors.FileChanged.With(
        $"'{file}' changed after it was piped in. {ReadLater} Give each file a name of its own, {ReadAtOnce}");

    internal static LakeException GoneBeforeRead(LakePath file) => StorageErrors.PathNotFound.With(
        $"'{file}' was moved or removed after it was piped in. {ReadLater} Remove it afterwards, {ReadAtOnce}");

    /// <summary>
    /// The one place where failures become error records. Null for what is not ours to report, such as a stopped
    /// pipeline.
    /// </summary>
    internal static ErrorRecord? ToRecord(Exception error) => error switch
    {
        LakeException known =>
            new ErrorRecord(known, known.Id.Name, Enum.Parse<ErrorCategory>(known.Id.Kind.ToString()), null),
        UnauthorizedAccessException =>
            ToRecord(
                StorageErrors.AccessDenied.With($"{error.Message} Check that this account may use the path.", error)),
        FileNotFoundException or DirectoryNotFoundException =>
            ToRecord(StorageErrors.PathNotFound.With(error.Message, error)),
        IOException => ToRecord(StorageErrors.FileAccessFailed.With(FullDisk.MessageOf(error), error)),
        _ => null,
    };
}
