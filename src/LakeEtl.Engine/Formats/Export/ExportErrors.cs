namespace LakeEtl.Engine.Formats.Export;

public static class ExportErrors
{
    public static readonly ErrorId CannotAppend = new(ErrorKind.InvalidOperation);
    public static readonly ErrorId FolderHoldsOtherData = new(ErrorKind.ResourceExists);
    public static readonly ErrorId FolderIncomplete = new(ErrorKind.ReadError);
    public static readonly ErrorId InvalidPartition = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId PublishFailed = new(ErrorKind.WriteError);

    internal static LakeException NotInHeader(string address, string missing, string[] names) => CannotAppend.With(
        $"The header of '{address}' has no column '{missing}', but {InferenceNotes.Summarize(names)}. "
        + "Rename or drop that column, or append to a folder.");

    internal static LakeException OtherDecimalMark(string address, string column, bool hasComma) => CannotAppend.With(
        $"In '{address}', the column '{column}' has a decimal {(hasComma ? "comma" : "point")}, "
        + "and -Culture has the other mark. Leave out -Culture, so that the rows follow the file.");

    internal static LakeException NotJsonLines(string address) => CannotAppend.With(
        $"Rows can be added to '{address}' only if it is JSON Lines and -AsArray is not given. "
        + "Append to a folder, which gets a new part file each time.");
}
