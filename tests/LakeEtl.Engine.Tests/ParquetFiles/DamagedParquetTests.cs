using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Parquet;
using static LakeEtl.Engine.Tests.ParquetFiles.HandMadeParquet;

namespace LakeEtl.Engine.Tests.ParquetFiles;

public sealed class DamagedParquetTests : ParquetTest
{
    private const string Mixed = """
        SELECT i::INT AS a, 'x' || i % 3 AS b, [i, NULL] AS c, {'d': i / 3, 'e': i % 2 = 0} AS f, (i / 8)::DECIMAL(25,3) AS g, 'text ' || i AS h FROM range(24) AS t(i)
        """;

    [Fact]
    public void A_file_that_was_cut_off_anywhere_is_called_damaged()
    {
        Write("t.parquet", TestTable.Of("a:int", ["1"]));
        byte[] whole = File.ReadAllBytes(Run.PathOf("t.parquet").Key);

        for (int length = 0; length < whole.Length; length++)
        {
            Run.Write("t.parquet", whole[..length]);
            Assert.Contains("t.parquet", TestRun.AssertFails(FormatErrors.DamagedFile, () => Read("t.parquet")).Message);
        }
    }

    [Fact]
    public void Another_format_is_named_as_such()
    {
        Run.Write("t.parquet", """{"a":"this is JSON"}""");

        Assert.Contains("Import-LakeJson", TestRun.AssertFails(FormatErrors.WrongFormat, () => Read("t.parquet")).Message);
    }

    [Fact]
    public void No_changed_byte_in_our_pages_goes_unnoticed()
    {
        TestTable table = Query(Mixed);
        Write("t.parquet", table, new() { Compression = ParquetCompression.None });
        byte[] whole = File.ReadAllBytes(Run.PathOf("t.parquet").Key);
        int footer = whole.Length - 8 - BitConverter.ToInt32(whole, whole.Length - 8), refused = 0;

        for (int position = 4; position < footer; position++)
        {
            if (TryRead(whole, position, (byte)(whole[position] ^ (1 << (position % 8)))) is { } read)
            {
                AssertSame(table, read);
            }
            else
            {
                refused++;
            }
        }

        Assert.InRange(refused, footer * 0.9, footer);
    }

    [Theory]
    [InlineData("V1", "uncompressed")]
    [InlineData("V2", "uncompressed")]
    [InlineData("V1", "snappy")]
    [InlineData("V1", "zstd")]
    [InlineData("V1", "gzip")]
    public void Damage_to_a_file_without_checksums_gives_only_errors_of_ours(string version, string codec)
    {
        WriteWithDuckDb("t.parquet", Mixed, $"PARQUET_VERSION {version}, COMPRESSION {codec}");
        byte[] whole = File.ReadAllBytes(Run.PathOf("t.parquet").Key);
        var random = new Random(1);

        int refused = Enumerable.Range(0, 400).Count(_ => TryRead(whole, random.Next(whole.Length), (byte)random.Next(256))?.Rows is null);

        Assert.InRange(refused, 50, 400);
    }

    [Fact]
    public void Counts_that_disagree_are_called_damaged()
    {
        Fields number = Leaf("a", Required, Int), list = Leaf("a", Repeated, Int);
        HandMadeParquet[] files =
        [
            new HandMadeParquet(3, number).Chunk(2, Ints(1, 2)),
            new HandMadeParquet(1, number).Chunk(2, Ints(1, 2)),
            new HandMadeParquet(2, number).Chunk(2, Ints(1)),
            new HandMadeParquet(1, list).Chunk(2, [.. Levels(1, 0), .. Levels(1, 1), .. Ints(1, 2)]),
            new HandMadeParquet(1, list).Chunk(2, [.. Levels(0, 1), .. Levels(0, 1), .. Ints(1)]),
            new HandMadeParquet(1, Group("s", Optional, 2), number, Leaf("b", Required, Int)).Chunk(1, Levels(0)).Chunk(1, [.. Levels(1), .. Ints(1)]),
            new HandMadeParquet(1, Group("s", Optional, 2), number, Leaf("b", Required, Int)).Chunk(1, [.. Levels(1), .. Ints(1)]).Chunk(1, Levels(0)),
        ];

        foreach (HandMadeParquet file in files)
        {
            Run.Write("t.parquet", file.Build());
            TestRun.AssertFails(FormatErrors.DamagedFile, () => Read("t.parquet"));
        }
    }

    [Fact]
    public void Claims_past_a_limit_are_refused_before_they_are_met()
    {
        // One row whose two runs of levels stand for two billion null elements.
        byte[] endless = [.. Arrays([2, 0, 0xFC, 0xFF, 0xFF, 0xFF, 0x0F, 1]), .. Arrays([0xFE, 0xFF, 0xFF, 0xFF, 0x0F, 1])];
        Run.Write("list.parquet", new HandMadeParquet(1, Group("a", Repeated, 1), Leaf("b", Optional, Int)).Chunk(int.MaxValue, endless).Build());
        Run.Write("page.parquet", new HandMadeParquet(1, Leaf("a", Required, Int)).Chunk(1, DataPage(1), Ints(1), codec: 1, expandedLength: int.MaxValue).Build());
        Run.Write("deep.parquet", new HandMadeParquet(0, [.. Enumerable.Repeat(Group("a", Optional, 1), 100_000), Leaf("b", Optional, Int)]).Build());
        Run.Write("wide.parquet", new HandMadeParquet(0, [.. Enumerable.Range(0, 10_001).Select(index => Leaf($"c{index}", Optional, Int))]).Build(10_001));

        foreach (string name in new[] { "list", "page", "deep", "wide" })
        {
            Assert.Contains("limit of", TestRun.AssertFails(DataErrors.LimitExceeded, () => Read($"{name}.parquet")).Message);
        }
    }

    [Fact]
    public void A_small_file_cannot_claim_any_amount_of_rows_or_memory()
    {
        const int Zstd = 6, DeltaBinaryPacked = 5;
        byte[] endlessNulls = Arrays([0xFE, 0xFF, 0xFF, 0xFF, 0x0F, 0]);

        // One block of differences without bits stands for 2^26 values.
        byte[] endlessDeltas = [0x80, 0x80, 0x80, 0x20, 1, 0x80, 0x80, 0x80, 0x20, 0, 0, 0];
        byte[][] files =
        [
            new HandMadeParquet(int.MaxValue, Leaf("a", Optional, Int)).Chunk(int.MaxValue, endlessNulls).Build(),
            new HandMadeParquet(1L << 60).Build(columns: 0),
            new HandMadeParquet(1, Leaf("a", Required, Int)).Chunk(1, DataPage(1), Ints(1), Zstd, 1 << 30).Build(),
            new HandMadeParquet(1 << 26, Leaf("a", Required, Long))
                .Chunk(1 << 26, endlessDeltas, DeltaBinaryPacked)
                .Build(),
        ];

        foreach (byte[] file in files)
        {
            Run.Write("t.parquet", file);
            Assert.Contains("times its size", TestRun.AssertFails(DataErrors.LimitExceeded, () => CountRows()).Message);
        }
    }

    [Fact]
    public void A_dictionary_cannot_repeat_a_large_value_without_bound()
    {
        using var zstd = new ZstdSharp.Compressor();
        byte[] plain = Arrays(new byte[1 << 20]);
        byte[] indexes = [0, 0x80, 0x80, 0x80, 1];
        Run.Write("t.parquet", new HandMadeParquet(1 << 20, Leaf("a", Required, ByteArray))
            .Dictionary(1, zstd.Wrap(plain).ToArray(), plain.Length)
            .Chunk(1 << 20, DataPage(1 << 20, encoding: 8), zstd.Wrap(indexes).ToArray(), codec: 6, indexes.Length)
            .Build());

        Assert.Contains("has values that", TestRun.AssertFails(DataErrors.LimitExceeded, () => CountRows()).Message);
    }

    [Theory]
    [InlineData(ParquetCompression.Zstd, 1000)]
    [InlineData(ParquetCompression.Brotli, 8_000_000)]
    public void A_constant_column_of_ours_may_pass_256_MB(ParquetCompression compression, int length)
    {
        const int Batches = 36;
        TestTable table = TestTable.Of("a:string", [new string('x', length)]);
        Batch batch = table.Batches[0].Take(new int[8_000_000 / length]);
        using var output = new MemoryStream();
        ParquetOptions options = new() { Compression = compression };
        ParquetWriter.Write(table.Schema, Enumerable.Repeat(batch, Batches), output, options, Run.Context);
        Run.Write("t.parquet", output.ToArray());

        Assert.Equal(Batches * batch.RowCount, CountRows());
    }

    private long CountRows()
    {
        using BatchStream stream = new ParquetFrame(Source("t.parquet")).Open(ReadRequest.Everything, Run.Context);
        return stream.Batches.Sum(batch => (long)batch.RowCount);
    }

    private TestTable TryRead(byte[] whole, int position, byte value)
    {
        byte[] changed = [.. whole];
        changed[position] = value;
        Run.Write("changed.parquet", changed);
        try
        {
            return Read("changed.parquet");
        }
        catch (LakeException)
        {
            return null;
        }
    }
}
