using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Avro;

namespace LakeEtl.Engine.Tests.AvroFiles;

/// <summary>Makes files byte by byte, for what Apache's writer can't or won't write.</summary>
public abstract class AvroTest : IDisposable
{
    private static readonly byte[] Marker = "0123456789abcdef"u8.ToArray();

    protected TestRun Run { get; } = new();

    public void Dispose()
    {
        Run.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>A number as a varint, text after its length, and bytes as they are.</summary>
    protected static byte[] Encode(params object[] values)
    {
        using var output = new MemoryStream();
        var encoder = new Avro.IO.BinaryEncoder(output);
        foreach (object value in values)
        {
            switch (value)
            {
                case string text:
                    encoder.WriteString(text);
                    break;
                case byte[] bytes:
                    output.Write(bytes);
                    break;
                default:
                    encoder.WriteLong(Convert.ToInt64(value, null));
                    break;
            }
        }

        return output.ToArray();
    }

    /// <summary>A record's schema, from fields such as <c>id:'long'</c>.</summary>
    protected static string Record(params string[] fields) =>
        $"{{'type':'record','name':'R','fields':[{string.Join(',', fields.Select(field => field.Split(':', 2)).Select(parts => $"{{'name':'{parts[0]}','type':{parts[1]}}}"))}]}}";

    protected static byte[] Header(string schema, string codec = "null", params string[] keysAndValues) => Encode(
    [
        "Obj\u0001"u8.ToArray(), 2 + (keysAndValues.Length / 2),
        "avro.schema", schema.Replace('\'', '"'), "avro.codec", codec, .. keysAndValues, 0, Marker,
    ]);

    protected static byte[] Block(long count, byte[] records, string codec = "null")
    {
        byte[] stored = Compress(records, codec);
        return Encode(count, stored.Length, stored, Marker);
    }

    protected static byte[] FileOf(string schema, long count, params object[] values) => [.. Header(schema), .. Block(count, Encode(values))];

    protected static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    protected AvroFrame FrameOf(string name, string declared = null) =>
        new(new FileSource([new PathPattern(Run.PathOf(name), [])]) { Declared = declared is null ? LakeSchema.Empty : TestTable.SchemaOf(declared) });

    protected TestTable Read(byte[] file, string declared = null, ReadRequest request = null)
    {
        Run.Write("a.avro", file);
        return Run.Read(FrameOf("a.avro", declared), request);
    }

    private static byte[] Compress(byte[] records, string codec)
    {
        switch (codec)
        {
            case "deflate":
                using (var output = new MemoryStream())
                {
                    using (var deflate = new DeflateStream(output, CompressionLevel.Fastest))
                    {
                        deflate.Write(records);
                    }

                    return output.ToArray();
                }

            case "snappy":
                byte[] checksum = new byte[4];
                BinaryPrimitives.WriteUInt32BigEndian(checksum, System.IO.Hashing.Crc32.HashToUInt32(records));
                return [.. Snappier.Snappy.CompressToArray(records), .. checksum];
            case "zstandard":
                using (var zstd = new ZstdSharp.Compressor(1))
                {
                    return zstd.Wrap(records).ToArray();
                }

            default:
                return records;
        }
    }
}
