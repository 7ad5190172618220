using System.IO.Compression;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Excel;
using static LakeEtl.Engine.Tests.Excel.TestWorkbook;

namespace LakeEtl.Engine.Tests.Excel;

public sealed class ExcelFileTests : ExcelTest
{
    [Fact]
    public void Other_formats_are_named()
    {
        var openDocument = new TestWorkbook { Parts = { ["mimetype"] = "", ["content.xml"] = "", ["xl/workbook.xml"] = "<x/>" } };

        Assert.Contains("(.ods)", Refusal(FormatErrors.WrongFormat, openDocument.ToBytes()));
        Assert.Contains("(.mht)", Refusal(FormatErrors.WrongFormat, "MIME-Version: 1.0"u8.ToArray()));
        Assert.Contains("Import-LakeCsv", Refusal(FormatErrors.WrongFormat, "a,b\n1,2"u8.ToArray()));
    }

    [Theory]
    [InlineData("<row r='3'/><row r='2'/>")]
    [InlineData("<row><c r='B2'><v>1</v></c><c r='A2'><v>1</v></c></row>")]
    [InlineData("<row><c r='ZZZZ2'><v>1</v></c></row>")]
    [InlineData("<row><c t='s'><v>0</v></c></row>")]
    [InlineData("<row><c><v>1,5</v></c></row>")]
    [InlineData("<row><c><v>1</v></c>")]
    [InlineData("<!DOCTYPE x [<!ENTITY a 'b'>]>")]
    [InlineData("<row><c t='str'><v>&a;</v></c></row>")]
    public void A_broken_sheet_is_refused(string rows) =>
        Refusal(FormatErrors.DamagedFile, new TestWorkbook().Sheet("S", Rows("a") + rows).ToBytes());

    [Fact]
    public void A_changed_digit_fails_the_checksum()
    {
        byte[] bytes = Of("a / 123456").ToBytes(CompressionLevel.NoCompression);
        bytes[bytes.AsSpan().IndexOf("123456"u8)] = (byte)'9';

        Assert.Contains("checksum", Refusal(FormatErrors.DamagedFile, bytes));
    }

    [Fact]
    public void Damage_anywhere_gives_the_same_rows_or_a_clear_error()
    {
        byte[] whole = Of("a|b / 1|x / 2|y").ToBytes();
        var random = new Random(7);
        for (int i = 0; i < 300; i++)
        {
            byte[] bytes = [.. whole];
            bytes[random.Next(bytes.Length)] ^= (byte)random.Next(1, 256);
            PathPattern path = Run.Write("in.xlsx", i % 10 == 0 ? bytes[..random.Next(bytes.Length)] : bytes);

            Exception error = Record.Exception(() => AssertTable(Read(path), "a:long,b:string", "1|x / 2|y"));

            Assert.True(error is null or LakeException, error?.ToString());
        }
    }

    [Fact]
    public void A_file_that_would_unpack_too_far_is_refused_from_its_directory()
    {
        const int sizeInDirectoryEntry = 24;
        byte[] bytes = Of("a").ToBytes();
        BitConverter.TryWriteBytes(bytes.AsSpan(bytes.AsSpan().IndexOf("PK\u0001\u0002"u8) + sizeInDirectoryEntry), 1 << 30);

        Refusal(DataErrors.LimitExceeded, bytes);
    }

    [Fact]
    public void One_long_text_in_very_many_cells_is_refused()
    {
        var book = new TestWorkbook { Strings = $"<si><t>{new string('x', 1 << 20)}</t></si>" };
        book.Sheet("S", Rows("a") + string.Concat(Enumerable.Repeat("<row><c t='s'><v>0</v></c></row>", 5000)));
        var frame = new ExcelFrame(new FileSource([Run.Write("in.xlsx", book.ToBytes())]), new());

        TestRun.AssertFails(DataErrors.LimitExceeded, () => Run.Read(frame, new ReadRequest(Limit: 0)));
    }

    private string Refusal(ErrorId id, byte[] bytes) =>
        TestRun.AssertFails(id, () => Read(Run.Write("in.xlsx", bytes))).Message;
}
