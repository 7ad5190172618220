using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tests.Storage;

namespace LakeEtl.Engine.Tests.Loads;

/// <summary>A log is shared with the releases 48ced7f and ac82cf8, whose statements and parsing these tests repeat.</summary>
public sealed class StoredModeTests(StorageServers servers) : EngineTest(servers)
{
    private string _key;

    private enum FirstReleaseMode
    {
        ErrorIfExists,
        Append,
        Overwrite,
        Ignore,
        Upsert,
    }

    public static TheoryData<string> Engines => [Embedded, SqlServer, "Dedicated"];

    [Theory]
    [MemberData(nameof(Engines))]
    public void The_log_names_a_sync_and_the_releases_still_read_and_write_it(string engine)
    {
        OpenWithReleasedLog(engine);
        LoadAs(SaveMode.Upsert, "a");
        LoadAs(SaveMode.Sync, "b");

        Assert.Equal(["Sync"], Texts("SELECT version FROM lakeetl_load_files WHERE address = 'mode' AND load_id = 'b'"));
        string[] stored = Texts($"SELECT load_mode FROM lakeetl_loads WHERE table_name = '{_key}' ORDER BY load_id");
        Assert.Equal([FirstReleaseMode.Upsert, FirstReleaseMode.Upsert], stored.Select(Enum.Parse<FirstReleaseMode>));
        Assert.Equal([SaveMode.Upsert, SaveMode.Sync], stored.Select(ParseAsSecondRelease));
        Assert.Empty(Texts("SELECT load_id FROM lakeetl_loads WHERE format_version > 1"));
        Assert.Empty(Texts($"SELECT address FROM lakeetl_load_files WHERE table_name = '{_key}'"));
        RecordAsRelease("c", "Append");
        Assert.Equal("a Upsert, b Sync, c Append", Modes());
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void The_entries_of_the_releases_keep_their_modes_and_count(string engine)
    {
        OpenWithReleasedLog(engine);
        RecordAsRelease("a", "Upsert");
        RecordAsRelease("b", "Upsert ");

        Assert.NotNull(LoadAs(SaveMode.Sync, "b").Skip);
        Assert.Null(LoadAs(SaveMode.Sync, "c").Skip);
        Assert.Equal("a Upsert, b Sync, c Sync", Modes());
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_note_that_a_release_left_behind_names_no_other_load(string engine)
    {
        OpenWithReleasedLog(engine);
        LoadAs(SaveMode.Sync, "a");
        Texts($"DELETE FROM lakeetl_loads WHERE table_name = '{_key}'");
        RecordAsRelease("a", "Upsert");

        Assert.Equal("a Upsert", Modes());
    }

    [Theory]
    [InlineData(Embedded)]
    [InlineData(SqlServer)]
    [InlineData("Dedicated")]
    public void The_mode_of_a_later_release_is_read_as_an_upsert_and_its_note_goes_with_the_table(string engine)
    {
        OpenWithReleasedLog(engine);
        LoadAs(SaveMode.Sync, "a");
        Texts("UPDATE lakeetl_load_files SET version = 'NotYetKnown' WHERE address = 'mode'");
        Assert.Equal("a Upsert", Modes());

        Texts("DROP TABLE t");
        LoadAs(SaveMode.Upsert, "b");
        Assert.Empty(Texts("SELECT version FROM lakeetl_load_files WHERE address = 'mode'"));
    }

    private static SaveMode ParseAsSecondRelease(string stored) => stored == "Upsert " ? SaveMode.Sync : Enum.Parse<SaveMode>(stored);

    private void OpenWithReleasedLog(string engine)
    {
        _key = engine == Embedded ? "main.t" : "dbo.t";
        Open(engine, engine == Embedded
            ? """
                CREATE TABLE t (id INTEGER); INSERT INTO t VALUES (1);
                CREATE TABLE lakeetl_loads (format_version INTEGER NOT NULL, table_name VARCHAR NOT NULL, load_id VARCHAR NOT NULL,
                    load_mode VARCHAR NOT NULL, rows_written BIGINT NOT NULL, file_count INTEGER NOT NULL, loaded_at TIMESTAMP NOT NULL);
                CREATE TABLE lakeetl_load_files (
                    table_name VARCHAR NOT NULL, load_id VARCHAR NOT NULL, address VARCHAR NOT NULL, version VARCHAR NOT NULL)
                """
            : """
                CREATE TABLE t (id int); INSERT INTO t VALUES (1);
                CREATE TABLE lakeetl_loads (format_version int, table_name nvarchar(450), load_id nvarchar(200),
                    load_mode nvarchar(20), rows_written bigint, file_count int, loaded_at datetime2(6));
                CREATE TABLE lakeetl_load_files (
                    table_name nvarchar(450), load_id nvarchar(200), address nvarchar(4000), version nvarchar(200))
                """);
    }

    // In the embedded warehouse, the releases name no columns either.
    private void RecordAsRelease(string loadId, string mode) =>
        Texts($"INSERT INTO lakeetl_loads VALUES (1, '{_key}', '{loadId}', '{mode}', 1, 0, '2026-01-01')");

    private LoadResult LoadAs(SaveMode mode, string loadId) =>
        Store.Load(Into("t", Rows("id:int", "1"), mode) with { Key = ["id"], LoadId = loadId }, Run.Context);

    private string Modes() =>
        string.Join(", ", Store.ReadLoads(null, Run.Context).Select(load => $"{load.LoadId} {load.Mode}").Order(StringComparer.Ordinal));

    private string[] Texts(string statement) =>
    [
        .. from result in Store.Query(new WarehouseQuery(statement, new Dictionary<string, Column>()), Run.Context)
           from batch in result.Batches
           from row in Enumerable.Range(0, batch.RowCount)
           select ValueText.Format(batch[0], row),
    ];
}
