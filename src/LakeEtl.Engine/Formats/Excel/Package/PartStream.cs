using System.IO.Compression;
using System.IO.Hashing;

namespace LakeEtl.Engine.Formats.Excel.Package;

/// <summary>Unpacks one part of a workbook and verifies its checksum, which .NET's zip reader does not.</summary>
internal sealed class PartStream(ZipArchiveEntry entry, string address, CancellationToken cancellation)
    : ForwardReadStream
{
    private readonly Crc32 _checksum = new();
    private Stream? _content;
    private long _bytesRead;

    public string Address => address;

    public double FractionRead => (double)_bytesRead / Math.Max(entry.Length, 1);

    /// <param name="problem">The words complete "The part ...".</param>
    public LakeException Damaged(string problem, Exception? cause = null) =>
        ExcelErrors.Damaged(address, $"its part '{entry.FullName}' {problem}", cause);

    public override int Read(Span<byte> buffer)
    {
        cancellation.ThrowIfCancellationRequested();
        int count = Unpack(buffer);
        _checksum.Append(buffer[..count]);
        _bytesRead += count;
        bool isAtEnd = count == 0 && !buffer.IsEmpty;
        return _bytesRead > entry.Length || (isAtEnd && _checksum.GetCurrentHashAsUInt32() != entry.Crc32)
            ? throw Damaged("does not match its checksum")
            : count;
    }

    protected override void Dispose(bool disposing)
    {
        _content?.Dispose();
        base.Dispose(disposing);
    }

    private int Unpack(Span<byte> buffer)
    {
        try
        {
            _content ??= entry.IsEncrypted ? throw ExcelErrors.Encrypted(address) : entry.Open();
            return _content.Read(buffer);
        }
        catch (InvalidDataException error)
        {
            throw Damaged("cannot be unpacked", error);
        }
    }
}
