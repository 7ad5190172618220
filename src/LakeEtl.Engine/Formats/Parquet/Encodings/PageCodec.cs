using System.Buffers.Binary;
using System.IO.Compression;
using K4os.Compression.LZ4;
using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet.Encodings;

/// <summary>
/// Compresses and expands pages. Each library is named only in a method of its own, so that it loads only when used.
/// </summary>
internal static class PageCodec
{
    private const int BrotliQuality = 4;
    private const int BrotliWindow = 22;
    private const int ZstdLevel = 3;

    /// <summary>Appends the compressed page to the output.</summary>
    public static void Compress(Codec codec, ReadOnlySpan<byte> page, ByteBuffer output) => output.Advance(codec switch
    {
        Codec.Snappy => SnappyBlock.Compress(page, output.GetSpan(SnappyBlock.MostBytesFor(page.Length))),
        Codec.Gzip => CompressGzip(page, output),
        Codec.Brotli => CompressBrotli(page, output),
        Codec.Zstd => CompressZstd(page, output),
        Codec.Lz4 => CompressLz4(page, output),
        _ => Copy(page, output.GetSpan(page.Length)),
    });

    /// <summary>Fills <paramref name="page"/> exactly, or fails.</summary>
    public static void Expand(Codec codec, ArraySegment<byte> stored, Span<byte> page)
    {
        int length = page.IsEmpty ? 0 : codec switch
        {
            Codec.None => Copy(stored, page),
            Codec.Snappy => SnappyBlock.TryExpand(stored, page) ? page.Length : -1,
            Codec.Gzip => ExpandGzip(stored, page),
            Codec.Brotli => BrotliDecoder.TryDecompress(stored, page, out int written) ? written : -1,
            Codec.Zstd => ExpandZstd(stored, page),
            Codec.Lz4 => ExpandLz4(stored, page),
            Codec.HadoopLz4 => TryExpandHadoopLz4(stored, page) ? page.Length : ExpandLz4(stored, page),
            _ => throw new NotSupportedException(
                $"it is compressed with {(codec == Codec.Lzo ? "LZO" : $"codec number {(int)codec}")}"),
        };
        if (length != page.Length)
        {
            throw new InvalidDataException("a page cannot be decompressed");
        }
    }

    private static int Copy(ReadOnlySpan<byte> source, Span<byte> target) =>
        source.TryCopyTo(target) ? source.Length : -1;

    private static int CompressGzip(ReadOnlySpan<byte> page, ByteBuffer output)
    {
        // GZipStream writes nothing at all for no input.
        if (page.IsEmpty)
        {
            ReadOnlySpan<byte> empty = [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 0xFF, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0];
            return Copy(empty, output.GetSpan(empty.Length));
        }

        using var compressed = new MemoryStream();
        using (var gzip = new GZipStream(compressed, CompressionLevel.Optimal, leaveOpen: true))
        {
            gzip.Write(page);
        }

        return Copy(compressed.GetBuffer().AsSpan(0, (int)compressed.Length), output.GetSpan((int)compressed.Length));
    }

    private static int ExpandGzip(ArraySegment<byte> stored, Span<byte> page)
    {
        try
        {
            using var gzip = new GZipStream(
                new MemoryStream(stored.Array!, stored.Offset, stored.Count), CompressionMode.Decompress);
            int length = gzip.ReadAtLeast(page, page.Length, throwOnEndOfStream: false);
            return gzip.ReadByte() < 0 ? length : -1;
        }
        catch (InvalidDataException)
        {
            return -1;
        }
    }

    private static int CompressBrotli(ReadOnlySpan<byte> page, ByteBuffer output) =>
        BrotliEncoder.TryCompress(
            page,
            output.GetSpan(BrotliEncoder.GetMaxCompressedLength(page.Length)),
            out int written,
            BrotliQuality,
            BrotliWindow)
            ? written
            : throw new InvalidOperationException("Brotli needed more room than it asked for.");

    private static int CompressZstd(ReadOnlySpan<byte> page, ByteBuffer output)
    {
        using var zstd = new ZstdSharp.Compressor(ZstdLevel);
        return zstd.Wrap(page, output.GetSpan(ZstdSharp.Compressor.GetCompressBound(page.Length)));
    }

    private static int ExpandZstd(ReadOnlySpan<byte> stored, Span<byte> page)
    {
        try
        {
            using var zstd = new ZstdSharp.Decompressor();
            return zstd.Unwrap(stored, page);
        }
        catch (ZstdSharp.ZstdException)
        {
            return -1;
        }
    }

    // The library writes nothing for no input, where the format has one token.
    private static int CompressLz4(ReadOnlySpan<byte> page, ByteBuffer output) =>
        page.IsEmpty
            ? Copy([0], output.GetSpan(1))
            : LZ4Codec.Encode(page, output.GetSpan(LZ4Codec.MaximumOutputSize(page.Length)));

    private static int ExpandLz4(ReadOnlySpan<byte> stored, Span<byte> page) => LZ4Codec.Decode(stored, page);

    /// <summary>
    /// Hadoop frames its blocks: a length, then pieces that each start with their stored length. Others use its codec
    /// number for bare LZ4.
    /// </summary>
    private static bool TryExpandHadoopLz4(ReadOnlySpan<byte> stored, Span<byte> page)
    {
        while (TryTakeLength(ref stored, page.Length, out int block))
        {
            while (block > 0)
            {
                if (!TryTakeLength(ref stored, stored.Length - sizeof(int), out int piece)
                    || ExpandLz4(stored[..piece], page[..block]) is not (> 0 and int length))
                {
                    return false;
                }

                stored = stored[piece..];
                page = page[length..];
                block -= length;
            }
        }

        return stored.IsEmpty && page.IsEmpty;
    }

    private static bool TryTakeLength(ref ReadOnlySpan<byte> stored, int most, out int length)
    {
        bool isValid = BinaryPrimitives.TryReadInt32BigEndian(stored, out length) && length >= 0 && length <= most;
        stored = isValid ? stored[sizeof(int)..] : stored;
        return isValid;
    }
}
