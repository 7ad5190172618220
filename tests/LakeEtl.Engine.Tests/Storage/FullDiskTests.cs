using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tests.Storage;

public sealed class FullDiskTests
{
    private const string Id = "0123456789abcdef0123456789abcdef";

    private static readonly string Folder = Path.Combine(Path.GetTempPath(), "kim's data");

    [Theory]
    [InlineData($".lakeetl-{Id}.tmp", "at")]
    [InlineData($"_lakeetl-{Id}/new/p=0/.lakeetl-{Id}.tmp", "at")]
    [InlineData($"lakeetl-{Id}.tmp", "at the temporary folder")]
    public void A_failed_write_names_the_folder_that_the_user_knows(string file, string place)
    {
        int code = OperatingSystem.IsWindows() ? unchecked((int)0x80070070) : 28;
        var error = new IOException($"In any language : '{Path.Combine(Folder, file)}'", code);

        Assert.StartsWith($"The disk is full {place} '{Folder}'", FullDisk.MessageOf(error));
    }

    [Theory]
    [InlineData("dw.duckdb.wal", "at")]
    [InlineData("lakeetl-spill-x1/duckdb_temp_storage-0.tmp", "at the temporary folder")]
    public void So_does_one_of_DuckDB(string file, string place) => Assert.StartsWith(
        $"The disk is full {place} '{Folder}'",
        FullDisk.Explain($"IO Error: Could not write file \"{Path.Combine(Folder, file)}\": No space left on device"));

    [Fact]
    public void Other_failures_keep_their_words()
    {
        Assert.Equal("In use.", FullDisk.MessageOf(new IOException("In use.", 11)));
        Assert.Null(FullDisk.Explain("Conversion Error: Could not convert string 'No space left on device' to INT32"));
    }

    [Fact]
    public void DuckDB_without_room_to_spill_does_not_blame_the_memory()
    {
        using var run = new TestRun();
        using var connection = DuckConnection.OpenScratch(memoryLimit: 20_000_000);
        const string Fill = "SET max_temp_directory_size = '1MB'; CREATE TABLE t AS SELECT hash(range) FROM range(9000000)";

        LakeException error = Assert.Throws<LakeException>(() => connection.Execute(Fill, run.Context));

        Assert.StartsWith("The disk is full at the temporary folder", error.Message);
    }
}
