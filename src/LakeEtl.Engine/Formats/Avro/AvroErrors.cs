namespace LakeEtl.Engine.Formats.Avro;

public static class AvroErrors
{
    public static readonly ErrorId UnsupportedAvro = new(ErrorKind.InvalidData);

    internal static LakeException ExpandsTooFar(SourceFile file, int ratio) => DataErrors.LimitExceeded.With(
        $"'{file.Address}' expands to more than 256 MB and more than {ratio} times its size, which is the limit. "
        + "If you trust the file, have it written in smaller parts.");

    internal static LakeException NamesTooLong(string column) => DataErrors.LimitExceeded.With(
        $"Column '{DataErrors.Excerpt(column)}': the names in the schema come to more than the limit of 32 MB. "
        + "Leave the column out with Select-LakeColumn.");

    /// <summary>Runs a step of decoding, and reports its failure with the file's name.</summary>
    internal static T Decode<T>(SourceFile file, Func<T> decode)
    {
        try
        {
            return decode();
        }
        catch (InsufficientMemoryException error)
        {
            throw DataErrors.LimitExceeded.With(
                $"'{file.Address}' cannot be read: {error.Message}. Have it written in smaller parts.", error);
        }
        catch (NotSupportedException error)
        {
            throw UnsupportedAvro.With(
                $"'{file.Address}' cannot be read: {error.Message}. Have it written again without that.", error);
        }
        catch (EndOfStreamException error)
        {
            throw FormatErrors.DamagedFile.With(
                $"'{file.Address}' was cut off, or is still being written. Get the file again from where it was made.",
                error);
        }
        catch (InvalidDataException error)
        {
            throw FormatErrors.DamagedFile.With(
                $"'{file.Address}' is damaged: {error.Message}. Get the file again from where it was made.", error);
        }
    }
}

/// <summary>A value that its column's type cannot hold. Whoever knows the row and the column reports it.</summary>
/// <param name="reason">The words complete "the value ...".</param>
internal sealed class AvroMisfitException(string value, string reason) : Exception(reason)
{
    public string Value { get; } = value;
}
