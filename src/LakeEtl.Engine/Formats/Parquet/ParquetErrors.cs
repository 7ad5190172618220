namespace LakeEtl.Engine.Formats.Parquet;

public static class ParquetErrors
{
    public static readonly ErrorId UnsupportedParquet = new(ErrorKind.InvalidData);
    public static readonly ErrorId DeltaTable = new(ErrorKind.InvalidData);

    internal static LakeException MixedUnits(
        LakeField declared, SourceFile one, SourceFile other) => DataErrors.ValueDoesNotFit.With(
            $"The column '{declared.Name}' is declared as {declared.Type}, but '{one.Address}' counts it in "
            + $"another unit than '{other.Address}'. Leave it out of -Schema, or declare it as a string.");

    public static LakeException IsDeltaTable(LakePath table) => DeltaTable.With(
        $"'{table}' is a Delta table. Its Parquet files also hold rows that were deleted or replaced, " +
        "which only its log tells apart. Read it with Import-LakeDelta.");

    internal static LakeException ExpandsTooFar(SourceFile file, string claim, int ratio) =>
        DataErrors.LimitExceeded.With(
            $"'{file.Address}' {claim}, and more than the limit of {ratio} times its size. "
            + "If you trust the file, have it written in smaller parts.");

    /// <summary>
    /// Runs a step of decoding, and reports its failure with the file's name. The decoders trust no length or index in
    /// a file, but leave most checks of them to the runtime's own bounds checks.
    /// </summary>
    internal static T Decode<T>(SourceFile file, string? column, Func<T> decode)
    {
        string Place() => column is null ? $"'{file.Address}'" : $"Column '{column}' of '{file.Address}'";
        try
        {
            return decode();
        }
        catch (InsufficientMemoryException error)
        {
            throw DataErrors.LimitExceeded.With(
                $"{Place()} cannot be read: {error.Message}. "
                + "Leave the column out, or have the file written with smaller values and pages.",
                error);
        }
        catch (NotSupportedException error)
        {
            throw UnsupportedParquet.With(
                $"{Place()} cannot be read: {error.Message}. Have it written again without that.", error);
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException || IsOutOfBounds(error))
        {
            string reason = error is InvalidDataException
                ? error.Message
                : "a length or position in it is out of range";
            throw FormatErrors.DamagedFile.With(
                $"{Place()} is damaged: {reason}. Get the file again from where it was made.", error);
        }
    }

    internal static bool IsOutOfBounds(Exception error) =>
        error is IndexOutOfRangeException or ArgumentException or OverflowException;
}
