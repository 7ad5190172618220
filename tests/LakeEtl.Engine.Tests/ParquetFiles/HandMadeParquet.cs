using System.Text;

namespace LakeEtl.Engine.Tests.ParquetFiles;

/// <summary>A Thrift struct: field ids and values, in rising order. Values are bool, int, long, string, a struct or an array.</summary>
public sealed class Fields : SortedDictionary<int, object>;

/// <summary>Builds a file from the format's specification, for the layouts that no writer at hand produces.</summary>
public sealed class HandMadeParquet(long rows, params Fields[] schema)
{
    public const int Bit = 0, Int = 1, Long = 2, Int96 = 3, ByteArray = 6, FixedLength = 7;
    public const int Required = 0, Optional = 1, Repeated = 2;
    public const int Utf8 = 0, Map = 1, MapKeyValue = 2, List = 3, Date = 6, TimeMillis = 7;

    private readonly List<byte> bytes = [.. "PAR1"u8];
    private readonly List<Fields> chunks = [];
    private long? dictionaryStart;

    public Dictionary<string, string> Notes { get; init; } = [];

    public static Fields Group(string name, int repetition, int children, int? converted = null) => new() { [3] = repetition, [4] = name, [5] = children, [6] = converted };

    public static Fields Leaf(string name, int repetition, int type, int? converted = null, int? length = null) =>
        new() { [1] = type, [2] = length, [3] = repetition, [4] = name, [6] = converted };

    public static byte[] Ints(params int[] values) => [.. values.SelectMany(BitConverter.GetBytes)];

    public static byte[] Arrays(params byte[][] values) => [.. values.SelectMany(value => Ints(value.Length).Concat(value))];

    /// <summary>Levels as runs of one, after their length.</summary>
    public static byte[] Levels(params int[] levels) => Arrays([.. levels.SelectMany(level => new[] { (byte)2, (byte)level })]);

    public static Fields DataPage(int entries, int encoding = 0) => new() { [1] = 0, [5] = new Fields { [1] = entries, [2] = encoding, [3] = 3, [4] = 3 } };

    /// <summary>Starts the next leaf's chunk with a dictionary page.</summary>
    public HandMadeParquet Dictionary(int count, byte[] stored, int expandedLength)
    {
        dictionaryStart = bytes.Count;
        var details = new Fields { [1] = count, [2] = 0 };
        Write(new Fields { [1] = 2, [2] = expandedLength, [3] = stored.Length, [7] = details });
        bytes.AddRange(stored);
        return this;
    }

    /// <summary>Adds the next leaf's chunk, of one version 1 page.</summary>
    public HandMadeParquet Chunk(int entries, byte[] page, int encoding = 0) => Chunk(entries, DataPage(entries, encoding), page);

    public HandMadeParquet Chunk(int entries, Fields header, byte[] stored, int codec = 0, int? expandedLength = null)
    {
        long start = dictionaryStart ?? bytes.Count;
        dictionaryStart = null;
        (header[2], header[3]) = (expandedLength ?? stored.Length, stored.Length);
        Write(header);
        bytes.AddRange(stored);
        object type = schema.Where(element => element.ContainsKey(1)).ElementAt(chunks.Count)[1];
        chunks.Add(new() { [2] = 0L, [3] = new Fields { [1] = type, [4] = codec, [5] = (long)entries, [6] = bytes.Count - start, [7] = bytes.Count - start, [9] = start } });
        return this;
    }

    /// <param name="columns">How many of the schema's elements are at the top.</param>
    public byte[] Build(int columns = 1)
    {
        int start = bytes.Count;
        Write(new Fields
        {
            [1] = 1,
            [2] = schema.Prepend(new() { [4] = "root", [5] = columns }).ToArray(),
            [3] = rows,
            [4] = new[] { new Fields { [1] = chunks.ToArray(), [2] = 0L, [3] = rows } },
            [5] = Notes.Select(note => new Fields { [1] = note.Key, [2] = note.Value }).ToArray(),
        });
        return [.. bytes, .. Ints(bytes.Count - start), .. "PAR1"u8];
    }

    private void Write(Fields fields)
    {
        int last = 0;
        foreach ((int id, object value) in fields.Where(field => field.Value is not null))
        {
            bytes.Add((byte)(((id - last) << 4) | value switch { true => 1, false => 2, int => 5, long => 6, string => 8, Fields[] => 9, _ => 12 }));
            last = id;
            switch (value)
            {
                case int or long:
                    long number = value as int? ?? (long)value;
                    WriteNumber((number << 1) ^ (number >> 63));
                    break;
                case string text:
                    WriteNumber(Encoding.UTF8.GetByteCount(text));
                    bytes.AddRange(Encoding.UTF8.GetBytes(text));
                    break;
                case Fields[] items:
                    bytes.Add(0xFC);
                    WriteNumber(items.Length);
                    Array.ForEach(items, Write);
                    break;
                case Fields inner:
                    Write(inner);
                    break;
            }
        }

        bytes.Add(0);
    }

    private void WriteNumber(long number)
    {
        for (; number >= 0x80; number >>= 7)
        {
            bytes.Add((byte)(number | 0x80));
        }

        bytes.Add((byte)number);
    }
}
