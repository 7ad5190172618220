namespace LakeEtl.Engine.Formats;

public static class FormatErrors
{
    public static readonly ErrorId InvalidEncoding = new(ErrorKind.InvalidData);
    public static readonly ErrorId DamagedFile = new(ErrorKind.InvalidData);
    public static readonly ErrorId WrongFormat = new(ErrorKind.InvalidData);
    public static readonly ErrorId UnsupportedTable = new(ErrorKind.InvalidData);
    public static readonly ErrorId InvalidJson = new(ErrorKind.InvalidData);
    public static readonly ErrorId RecordPathNotFound = new(ErrorKind.ObjectNotFound);
    public static readonly ErrorId TooManyRejects = new(ErrorKind.InvalidData);

    internal static LakeException InvalidBytes(string place, string? encoding, Exception error) => InvalidEncoding.With(
        $"{place} or soon after: the bytes are not valid {encoding}. "
        + "Name the file's encoding with -Encoding.", error);

    internal static LakeException NotWestern(string place, string likely) => InvalidEncoding.With(
        $"{place}: the text is neither UTF-8 nor, by its look, Western. Name its code page: most likely "
        + $"{likely}. If it is Western after all, use -Encoding 1252.");

    internal static LakeException UnknownFormat(LakePath path, string expected) => WrongFormat.With(
        $"'{path}' is not {expected}. If it is text, read it with Import-LakeCsv or Import-LakeJson. "
        + "To leave it out of a folder, narrow the path with a wildcard.");

    public static string Place(SourceFile file, long line) => $"{file.Address}, line {line}";
}
