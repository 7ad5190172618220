using System.Buffers.Binary;
using System.IO.Hashing;
using LakeEtl.Engine.Data.Spilling;
using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tables.Delta.Reading;

/// <summary>Finds a file's deletion vector and checks it.</summary>
internal static class DeletedRows
{
    private const int EncodedIdLength = 20;

    /// <summary>The result is null for a vector that is in the log itself.</summary>
    public static LakePath? PathOf(DeletionVector vector, LakePath table) =>
        LoggedPathOf(vector, table) is { } logged ? DeltaPaths.Resolve(table, logged) : null;

    /// <summary>Gives the path of its file, as the log would write it.</summary>
    public static string? LoggedPathOf(DeletionVector vector, LakePath table)
    {
        string text = vector.PathOrInlineDv;
        switch (vector.StorageType)
        {
            case "i":
                return null;
            case "p":
                return text;
            case "u" when text.Length >= EncodedIdLength && Z85.Decode(text[^EncodedIdLength..]) is { } id:
                string name = $"deletion_vector_{new Guid(id, bigEndian: true)}.bin";
                return text.Length == EncodedIdLength ? name : DeltaPaths.Encode($"{text[..^EncodedIdLength]}/{name}");
            default:
                throw DeltaErrors.DamagedVector($"'{DataErrors.Excerpt(vector.Id)}' in '{table}'", "it names no file");
        }
    }

    /// <summary>The result is null if none of the file's rows is deleted.</summary>
    public static RowMarks? Of(DataFile file, long rowCount, CancellationToken cancellation)
    {
        if (file.Logged.DeletionVector is not { } vector)
        {
            return null;
        }

        try
        {
            ReadOnlyMemory<byte> bitmap = file.VectorFile is null
                ? (Z85.Decode(vector.PathOrInlineDv) ?? throw new InvalidDataException("it is not Z85 text"))
                    .AsMemory(0, vector.SizeInBytes)
                : ReadStored(file.VectorFile, vector, cancellation);
            RowMarks deleted = new RoaringReader(bitmap, rowCount).Read();
            return deleted.Count == vector.Cardinality
                ? deleted
                : throw new InvalidDataException($"it has {deleted.Count} rows, and the log says {vector.Cardinality}");
        }
        catch (Exception error) when (error is InvalidDataException or ArgumentOutOfRangeException)
        {
            string place = file.VectorFile is null ? "" : $"in '{file.VectorFile.Path}' ";
            string reason = error is InvalidDataException ? error.Message : "it is cut off";
            throw DeltaErrors.DamagedVector($"{place}for '{file.Entry.Path}'", reason);
        }
    }

    /// <summary>In its file, a bitmap stands between its length and its checksum.</summary>
    private static ReadOnlyMemory<byte> ReadStored(
        LakeEntry file, DeletionVector vector, CancellationToken cancellation)
    {
        // The file's first byte is its format's version.
        long start = vector.Offset ?? 1;
        long length = (long)vector.SizeInBytes + (2 * sizeof(int));
        if (start < 0 || vector.SizeInBytes < 0 || start + length > file.Length)
        {
            throw new InvalidDataException("it reaches past its file's end");
        }

        byte[] bytes = new byte[length];
        file.Path.Storage.ReadRange(file, start, bytes, cancellation);
        ReadOnlyMemory<byte> bitmap = bytes.AsMemory(sizeof(int), vector.SizeInBytes);
        bool isIntact = BinaryPrimitives.ReadInt32BigEndian(bytes) == vector.SizeInBytes
            && BinaryPrimitives.ReadUInt32BigEndian(bytes.AsSpan(^sizeof(int))) == Crc32.HashToUInt32(bitmap.Span);
        return isIntact ? bitmap : throw new InvalidDataException("its checksum is wrong");
    }
}
