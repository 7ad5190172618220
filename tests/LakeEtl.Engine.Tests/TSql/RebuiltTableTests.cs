using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tests.Storage;
using SqlEngine = LakeEtl.TdsServer.SqlEngine;

namespace LakeEtl.Engine.Tests.TSql;

/// <summary>What the load log says once the table under a name is another one.</summary>
public sealed class RebuiltTableTests(StorageServers servers) : PoolTest(servers)
{
    private const string DropAndCreate = "DROP TABLE t; CREATE TABLE t (id int)";

    private static readonly TableName Table = TableName.Parse("t");

    public static TheoryData<SqlEngine> Engines => [SqlEngine.SqlServer, SqlEngine.Dedicated, SqlEngine.Fabric];

    private static LoadRequest Unlogged => Into("t", Rows("id:int", "1 2")).Through(LoadMethod.BulkCopy);

    private static LoadRequest Logged => Unlogged with { LoadId = "one", SourceFiles = [new("a.json", "1")] };

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_table_that_was_dropped_and_created_again_has_loaded_nothing(SqlEngine engine)
    {
        Connect(engine);
        Load(Logged);
        Db.Query(DropAndCreate);
        Assert.Equal("", Log());
        Assert.Null(Load(Logged).Skip);
        Assert.Equal(("1 2", "one one a.json"), (Content(), Log()));

        Db.Query(DropAndCreate);
        Load(Unlogged);
        Assert.Equal("", Log());

        Load(Logged);
        Db.Query(DropAndCreate);
        Load(Unlogged with { Mode = SaveMode.Overwrite, SchemaChange = SchemaChange.Recreate, LoadId = "two" });
        Assert.Equal("two two", Log());
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Truncating_and_our_own_new_tables_forget_nothing_more_than_their_modes_do(SqlEngine engine)
    {
        Connect(engine);
        Load(Logged);
        Load(Unlogged with { Input = Rows("id:double", "1.5"), SchemaChange = SchemaChange.Evolve });
        Db.Query("TRUNCATE TABLE t");
        Assert.Equal("one one a.json", Log());

        LoadRequest recreate = Unlogged with { Mode = SaveMode.Overwrite, SchemaChange = SchemaChange.Recreate };
        Load(recreate with { Input = Rows("id:int", ""), AllowEmpty = true, LoadId = "two" });
        Assert.Equal(("", "one two one two"), (Content(), Log()));
    }

    [Theory]
    [InlineData(SqlEngine.SqlServer, "SELECT id INTO copy FROM t {0}; DROP TABLE t; EXEC sp_rename 'copy', 't'")]
    [InlineData(SqlEngine.Fabric, "CREATE TABLE copy AS SELECT id FROM t {0}; DROP TABLE t; EXEC sp_rename 'copy', 't'")]
    [InlineData(
        SqlEngine.Dedicated,
        "CREATE TABLE copy WITH (DISTRIBUTION = REPLICATE) AS SELECT id FROM t {0}; DROP TABLE t; RENAME OBJECT copy TO t")]
    public void A_table_that_was_rebuilt_with_its_rows_keeps_its_log_and_warns_if_some_are_missing(SqlEngine engine, string rebuild)
    {
        Connect(engine);
        Load(Logged);
        Db.Query(rebuild.Replace("{0}", ""));
        Assert.NotNull(Load(Logged).Skip);
        Assert.Equal(("one one a.json", 0), (Log(), Run.Warnings.Count));

        Db.Query(rebuild.Replace("{0}", "WHERE id = 1"));
        Assert.NotNull(Load(Logged).Skip);
        Assert.Contains("has 1 of the 2 rows", Assert.Single(Run.Warnings));

        Load(Unlogged);
        Db.Query("TRUNCATE TABLE t");
        Assert.Equal("one one a.json", Log());
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_table_that_the_loads_own_actions_make_again_keeps_its_log(SqlEngine engine)
    {
        Connect(engine);
        Load(Logged);
        Load(Unlogged with { SourceFiles = [new("b.json", "1")], PreActions = [DropAndCreate] });
        Load(Unlogged with { SourceFiles = [new("c.json", "1")], PostActions = [DropAndCreate] });
        Assert.EndsWith("a.json b.json c.json", Log());
    }

    [Fact]
    public void Entries_of_the_first_release_count_and_follow_the_table_from_the_next_load_on()
    {
        Connect(SqlEngine.SqlServer);
        Load(Logged);
        Db.Query("DELETE FROM lakeetl_load_files WHERE table_name <> 'dbo.t'; TRUNCATE TABLE t");
        Assert.Equal("one one a.json", Log());
        Load(Unlogged with { LoadId = "two" });
        Db.Query(DropAndCreate);
        Assert.Equal("", Log());
    }

    /// <summary>The ids of all loads, those of the table, and its files.</summary>
    private string Log() => string.Join(' ', Warehouse.ReadLoads(null, Run.Context)
        .Concat(Warehouse.ReadLoads(Table, Run.Context))
        .Select(load => load.LoadId)
        .Concat(Warehouse.ReadLoadedFiles(Table, Run.Context).Select(file => file.Address)));
}
