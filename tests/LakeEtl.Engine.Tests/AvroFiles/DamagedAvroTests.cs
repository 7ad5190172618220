using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Avro;

namespace LakeEtl.Engine.Tests.AvroFiles;

public sealed class DamagedAvroTests : AvroTest
{
    private static readonly string Schema = Record("a:['null','string']", "m:{'type':'map','values':{'type':'array','items':'long'}}");
    private static readonly byte[] Records = Encode(1, "text", 1, "k", 2, 5, 6, 0, 0, 0, 0);

    public static TheoryData<string> Codecs => ["null", "deflate", "snappy", "zstandard"];

    [Theory]
    [MemberData(nameof(Codecs))]
    public void A_file_that_is_cut_anywhere_but_between_blocks_is_refused(string codec)
    {
        byte[] header = Header(Schema, codec), file = [.. header, .. Block(2, Records, codec)];

        Assert.Equal([["text", "{\"k\":[5,6]}"], [null, "{}"]], Read(file).Rows);
        foreach (int length in Enumerable.Range(0, file.Length).Where(length => length < 8 || length > header.Length - 20).Except([header.Length]))
        {
            Assert.Contains("cut off", TestRun.AssertFails(FormatErrors.DamagedFile, () => Read(file[..length])).Message);
        }
    }

    [Theory]
    [MemberData(nameof(Codecs))]
    public void A_changed_byte_gives_rows_or_one_of_our_errors(string codec)
    {
        var random = new Random(codec.Length);
        int refused = 0;
        for (int i = 0; i < 250; i++)
        {
            byte[] file = [.. Header(Schema, codec), .. Block(2, Records, codec)];
            file[i % 2 == 0 ? random.Next(file.Length) : file.Length - random.Next(16, 40)] = (byte)random.Next(256);
            Exception error = Xunit.Record.Exception(() => Read(file));
            Assert.True(error is null or LakeException, error?.ToString());
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 100, 250);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_wrong_count_of_records_is_noticed(int count) =>
        TestRun.AssertFails(FormatErrors.DamagedFile, () => Read(FileOf(Schema, count, Records)));

    [Theory]
    [InlineData("deflate")]
    [InlineData("snappy")]
    [InlineData("zstandard")]
    public void A_block_that_expands_without_bound_is_refused(string codec) =>
        AssertLimit("64 MB", [.. Header("'long'", codec), .. Block(1, new byte[65 << 20], codec)]);

    [Fact]
    public void Counts_that_no_bytes_back_are_refused()
    {
        AssertLimit("64 MB", FileOf("{'type':'array','items':'null'}", 1, 1L << 60, 0));
        AssertLimit("64 MB", FileOf("{'type':'array','items':'null'}", 1, long.MinValue, 0, 0));
        AssertLimit("64 MB", [.. Header("'long'"), .. Encode(1, 1L << 40)]);
        AssertLimit("1,000,000", FileOf("'null'", 1L << 60));
        AssertLimit("16 MB", Encode(Utf8("Obj\u0001"), 1, 1L << 40));
        AssertLimit("64 levels", FileOf(Record("next:'R'"), 1));
    }

    [Theory]
    [InlineData("'null'")]
    [InlineData("{'type':'record','name':'E','fields':[]}")]
    [InlineData("{'type':'fixed','name':'F','size':0}")]
    public void Many_records_that_are_each_within_the_limit_do_not_add_up_without_bound(string item)
    {
        string schema = Record("id:'long'", $"a:{{'type':'array','items':{item}}}");
        object[] records = [.. Enumerable.Repeat(Encode(1, 1_000_000, 0), 400)];
        Run.Write("a.avro", FileOf(schema, records.Length, records));

        AssertExpandsTooFar(() => CountRows(new ReadRequest(ColumnChoice.Of("id"))));
    }

    [Fact]
    public void Blocks_do_not_add_up_without_bound()
    {
        byte[] block = Block(1, Encode(32 << 20, new byte[32 << 20]), "zstandard");
        Run.Write("a.avro", [.. Header("'bytes'", "zstandard"), .. Enumerable.Repeat(block, 9).SelectMany(b => b)]);

        AssertExpandsTooFar(() => CountRows());
    }

    [Fact]
    public void Rows_of_empty_arrays_do_not_add_up_without_bound()
    {
        const int Rows = 40_000_000;
        byte[] header = Header("{'type':'array','items':'int'}", "zstandard");
        Run.Write("a.avro", [.. header, .. Block(Rows, new byte[Rows], "zstandard")]);

        AssertExpandsTooFar(() => CountRows());
    }

    [Fact]
    public void A_constant_column_in_blocks_of_the_usual_size_may_pass_256_MB()
    {
        const int Rows = 64, Blocks = 4500;
        byte[] block = Block(Rows, Encode([.. Enumerable.Repeat(new string('x', 1000), Rows)]), "zstandard");
        Run.Write(
            "a.avro", [.. Header("'string'", "zstandard"), .. Enumerable.Repeat(block, Blocks).SelectMany(b => b)]);

        Assert.Equal(Rows * Blocks, CountRows());
    }

    [Fact]
    public void A_long_name_that_a_schema_uses_again_and_again_is_refused()
    {
        string type = Record($"{new string('n', 20_000)}:'null'").Replace("'R'", "'T0'");
        for (int level = 1; level < 15; level++)
        {
            type = Record($"a:{type}", $"b:'T{level - 1}'").Replace("'R'", $"'T{level}'");
        }

        AssertLimit("names in the schema", FileOf(type, 1));
    }

    [Fact]
    public void A_schema_that_doubles_at_each_level_is_refused()
    {
        string type = "{'type':'fixed','name':'T0','size':0}";
        for (int level = 1; level < 40; level++)
        {
            type = Record($"a:{type}", $"b:'T{level - 1}'").Replace("'R'", $"'T{level}'");
        }

        AssertLimit("columns or fields", FileOf(type, 1));
    }

    [Fact]
    public void Another_format_or_codec_is_named()
    {
        TestRun.AssertFails(FormatErrors.WrongFormat, () => Read(Utf8("{\"a\":1}")));
        Assert.Contains("'lzo'", TestRun.AssertFails(AvroErrors.UnsupportedAvro, () => Read(Header("'long'", "lzo"))).Message);
    }

    private static void AssertExpandsTooFar(Action read) =>
        Assert.Contains("times its size", TestRun.AssertFails(DataErrors.LimitExceeded, read).Message);

    private long CountRows(ReadRequest request = null)
    {
        using BatchStream stream = FrameOf("a.avro").Open(request ?? ReadRequest.Everything, Run.Context);
        return stream.Batches.Sum(batch => (long)batch.RowCount);
    }

    private void AssertLimit(string limit, byte[] file) =>
        Assert.Contains(limit, TestRun.AssertFails(DataErrors.LimitExceeded, () => Read(file)).Message);
}
