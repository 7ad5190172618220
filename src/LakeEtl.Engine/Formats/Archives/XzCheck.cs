using System.Buffers.Binary;
using System.IO.Hashing;
using System.Security.Cryptography;

namespace LakeEtl.Engine.Formats.Archives;

/// <summary>The checksum of one block of an xz file, of the type that the file's header names.</summary>
internal sealed class XzCheck(int type) : IDisposable
{
    private const int None = 0;
    private const int Crc32Type = 1;
    private const int Crc64Type = 4;
    private const int Sha256Type = 10;

    // This is the reflected form of ECMA-182. The Crc64 of .NET is the other one.
    private const ulong Polynomial = 0xC96C5795D7870F42;

    private static readonly ulong[] Table = [.. Enumerable.Range(0, 256).Select(value => Divide((ulong)value))];

    private readonly Crc32? _crc32 = type == Crc32Type ? new() : null;
    private readonly IncrementalHash? _sha256 = type == Sha256Type
        ? IncrementalHash.CreateHash(HashAlgorithmName.SHA256)
        : null;
    private ulong _crc64 = ulong.MaxValue;

    public int Length { get; } = type switch
    {
        None => 0,
        Crc32Type => 4,
        Crc64Type => 8,
        Sha256Type => 32,
        _ => throw new InvalidDataException("The type of checksum is unknown."),
    };

    public void Append(ReadOnlySpan<byte> bytes)
    {
        _crc32?.Append(bytes);
        _sha256?.AppendData(bytes);
        foreach (byte value in type == Crc64Type ? bytes : default)
        {
            _crc64 = Table[(byte)(_crc64 ^ value)] ^ (_crc64 >> 8);
        }
    }

    public bool Matches(ReadOnlySpan<byte> stored) => type switch
    {
        Crc32Type => stored.SequenceEqual(_crc32!.GetCurrentHash()),
        Crc64Type => BinaryPrimitives.ReadUInt64LittleEndian(stored) == ~_crc64,
        Sha256Type => stored.SequenceEqual(_sha256!.GetCurrentHash()),
        _ => true,
    };

    public void Dispose() => _sha256?.Dispose();

    private static ulong Divide(ulong value)
    {
        for (int bit = 0; bit < 8; bit++)
        {
            value = (value >> 1) ^ ((value & 1) * Polynomial);
        }

        return value;
    }
}
