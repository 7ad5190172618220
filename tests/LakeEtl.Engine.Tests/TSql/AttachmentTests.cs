using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.TSql;
using LakeEtl.Engine.Tests.Storage;
using SqlEngine = LakeEtl.TdsServer.SqlEngine;

namespace LakeEtl.Engine.Tests.TSql;

/// <summary>Whatever is attached to a table, each kind of load either works or is refused by name beforehand.</summary>
public sealed class AttachmentTests(StorageServers servers) : PoolTest(servers)
{
    private const string Plain = "CREATE TABLE t (id int, name varchar(5))";
    private const string Keyed = "CREATE TABLE t (id int PRIMARY KEY, name varchar(5))";
    private const string Masked = "CREATE TABLE t (id int, name varchar(5) MASKED WITH (FUNCTION = 'default()'))";
    private const string Child = "|CREATE TABLE other (id int CONSTRAINT fk REFERENCES t (id)";
    private const string Referring = ")|INSERT INTO other VALUES (1)";
    private const string Trigger = Plain + "|CREATE TABLE other (id int)|CREATE TRIGGER tr ON t ";
    private const string Bound = Plain + "|CREATE VIEW v WITH SCHEMABINDING AS SELECT name FROM dbo.t";
    private const string EveryLoad = "append overwrite upsert skipnull widen add recreate";

    private const string Policy = Plain
        + "|CREATE FUNCTION dbo.shown(@id int) RETURNS TABLE WITH SCHEMABINDING AS RETURN SELECT 1 AS ok WHERE @id <> 1"
        + "|CREATE SECURITY POLICY tenants ADD FILTER PREDICATE dbo.shown(id) ON dbo.t";

    private const string Temporal = """
        CREATE TABLE t (id int PRIMARY KEY, name varchar(5),
            s datetime2 GENERATED ALWAYS AS ROW START, e datetime2 GENERATED ALWAYS AS ROW END, PERIOD FOR SYSTEM_TIME (s, e))
        WITH (SYSTEM_VERSIONING = ON (HISTORY_TABLE = dbo.past))
        """;

    private const string Encrypted = """
        CREATE TABLE t (id int, name varchar(5), secret int ENCRYPTED WITH (
            COLUMN_ENCRYPTION_KEY = k, ENCRYPTION_TYPE = DETERMINISTIC, ALGORITHM = 'AEAD_AES_256_CBC_HMAC_SHA_256'))
        """;

    private static readonly Dictionary<string, (LoadRequest Request, string Result)> Loads = new()
    {
        ["append"] = (Into("t", Rows("id:int,name:string", "2,b")), "1,a 2,b"),
        ["overwrite"] = (Overwrite, "2,b"),
        ["upsert"] = (Upsert("1,x 2,b"), "1,x 2,b"),
        ["skipnull"] = (Upsert("1,NULL 2,b") with { SkipNull = true }, "1,a 2,b"),
        ["widen"] = (Evolve("id:int,name:string", "2,longer"), "1,a 2,longer"),
        ["add"] = (Evolve("id:int,name:string,more:int", "2,b,3"), "1,a 2,b"),
        ["recreate"] = (Overwrite with { SchemaChange = SchemaChange.Recreate }, "2,b"),
    };

    private static LoadRequest Overwrite => Into("t", Rows("id:int,name:string", "2,b"), SaveMode.Overwrite);

    [Theory]
    [InlineData(Keyed + Child + " ON DELETE CASCADE" + Referring, "overwrite recreate", "dbo.other")]
    [InlineData(Keyed + Child + " ON DELETE SET NULL" + Referring, "overwrite recreate", "dbo.other")]
    [InlineData(Keyed + Child + " ON UPDATE CASCADE)", "recreate", "dbo.other")]
    [InlineData(Keyed + Child + Referring, "overwrite recreate", "dbo.other")]
    [InlineData(Keyed + Child + " ON DELETE CASCADE" + Referring + "|ALTER TABLE other NOCHECK CONSTRAINT ALL", "recreate", "fk")]
    [InlineData(
        "CREATE TABLE t (id int, name varchar(5) UNIQUE)"
        + "|CREATE TABLE other (n varchar(5) REFERENCES t (name) ON UPDATE CASCADE)|INSERT INTO other VALUES ('a')",
        "overwrite upsert skipnull widen recreate",
        "dbo.other")]
    [InlineData(Trigger + "AFTER DELETE AS INSERT INTO other VALUES (1)", "overwrite recreate", "trigger tr")]
    [InlineData(Trigger + "AFTER DELETE AS INSERT INTO other VALUES (1)|DISABLE TRIGGER tr ON t", "recreate", "trigger tr")]
    [InlineData(Trigger + "INSTEAD OF INSERT AS PRINT 'no'", EveryLoad, "trigger tr")]
    [InlineData(Trigger + "INSTEAD OF UPDATE AS PRINT 'no'", "upsert skipnull recreate", "trigger tr")]
    [InlineData(Trigger + "INSTEAD OF DELETE AS PRINT 'no'", "overwrite recreate", "trigger tr")]
    [InlineData(Policy, "overwrite upsert skipnull recreate", "policy tenants")]
    [InlineData(Policy, "overwrite upsert skipnull recreate", "policy tenants", SqlEngine.Dedicated)]
    [InlineData(Policy + " WITH (STATE = OFF)", "recreate", "policy tenants")]
    [InlineData(Masked, "skipnull widen recreate", "'name' is masked")]
    [InlineData(Masked, "skipnull widen recreate", "'name' is masked", SqlEngine.Dedicated)]
    [InlineData(Masked, "skipnull widen recreate", "'name' is masked", SqlEngine.Fabric)]
    [InlineData(Encrypted, "recreate", "'secret' is encrypted")]
    [InlineData(Temporal, "recreate", "temporal")]
    [InlineData(Plain + " WITH (LEDGER = ON)", "widen recreate", "ledger")]
    [InlineData(Plain + " WITH (LEDGER = ON (APPEND_ONLY = ON))", "overwrite upsert skipnull widen recreate", "append-only")]
    [InlineData(Keyed + "|ALTER TABLE t ENABLE CHANGE_TRACKING", "recreate", "change tracking")]
    [InlineData(Keyed + "|EXEC sp_cdc_enable_table 'dbo', 't'", "widen add recreate", "change data capture")]
    [InlineData(Keyed + "|EXEC sp_addarticle 'p', 'a', 't'", "widen add recreate", "replicat")]
    [InlineData(Bound, "widen recreate", "dbo.v")]
    [InlineData(Bound + "|CREATE UNIQUE CLUSTERED INDEX i ON v (name)", "widen recreate", "dbo.v")]
    public void Each_load_works_or_is_refused_by_name_and_its_dry_run_agrees(
        string setUp, string refused, string name, SqlEngine engine = SqlEngine.SqlServer)
    {
        bool isFresh = false;
        foreach ((string kind, (LoadRequest load, string result)) in Loads)
        {
            LoadRequest request = load.Through(LoadMethod.BulkCopy);
            if (!isFresh)
            {
                SetUp(engine, setUp);
            }

            string other = Content("other");
            isFresh = refused.Split(' ').Contains(kind);
            if (isFresh)
            {
                Assert.Contains(name, AssertRefused(request));
                continue;
            }

            bool truncates = Warehouse.DryRun(request, Run.Context).Any(text => text.StartsWith("TRUNCATE", StringComparison.Ordinal));
            Load(request);
            Assert.Equal((kind, result, other), (kind, AllRows(), Content("other")));
            Assert.Equal(truncates, Statements("TRUNCATE").Length > 0);
            Assert.DoesNotContain(Db.Log, statement => statement.ErrorNumber is not null);
        }
    }

    [Theory]
    [InlineData(SqlEngine.SqlServer)]
    [InlineData(SqlEngine.Dedicated)]
    [InlineData(SqlEngine.Fabric)]
    public void With_hidden_rows_allowed_a_load_replaces_only_those_that_it_sees(SqlEngine engine)
    {
        SetUp(engine, Policy + "|INSERT INTO t VALUES (5, 'e')");
        Assert.Contains("-AllowHiddenRows", AssertRefused(Overwrite));
        Load(Overwrite.With(options => options with { AllowHiddenRows = true }));
        Load(Upsert("2,x").With(options => options with { AllowHiddenRows = true }));
        AssertRefused(Overwrite.With(options => options with { AllowHiddenRows = true }) with { SchemaChange = SchemaChange.Recreate });
        Assert.Equal("1,a 2,x", AllRows());
    }

    [Fact]
    public void Fabric_does_not_copy_a_table_whose_rows_may_be_hidden()
    {
        SetUp(SqlEngine.Fabric, Policy);
        Assert.Contains("tenants", Assert.ThrowsAny<LakeException>(() => Load(Loads["widen"].Request)).Message);
        Assert.Empty(Statements("EXEC sp_rename"));
    }

    [Fact]
    public void No_value_for_an_encrypted_column_leaves_this_machine()
    {
        SetUp(SqlEngine.SqlServer, Encrypted);
        Assert.Contains("'secret' is encrypted", AssertRefused(Into("t", Rows("id:int,secret:int", "2,7"))));
        Assert.Empty(Statements("insert bulk"));
    }

    [Fact]
    public void An_overwrite_is_kept_in_the_history_and_a_history_table_takes_no_load()
    {
        SetUp(SqlEngine.SqlServer, Temporal);
        Load(Overwrite);
        Assert.Equal("1,a", Ask("SELECT id, name FROM past"));
        Assert.Contains("history", AssertRefused(Into("past", Overwrite.Input)));
    }

    [Fact]
    public void An_overwrite_under_change_tracking_deletes_so_that_its_readers_see_the_rows_go()
    {
        SetUp(SqlEngine.SqlServer, Keyed + "|ALTER TABLE t ENABLE CHANGE_TRACKING");
        Load(Overwrite);
        Assert.Equal(("2,b", 0), (Content(), Statements("TRUNCATE").Length));
    }

    [Fact]
    public void Triggers_that_follow_an_insert_or_update_run_once_in_the_loads_transaction()
    {
        SetUp(SqlEngine.SqlServer, Trigger + "AFTER INSERT, UPDATE AS INSERT INTO other VALUES (1)");
        Load(Upsert("1,x 2,b"));
        Assert.Equal(("1,x 2,b", "1 1"), (Content(), Content("other")));
    }

    [Theory]
    [InlineData(Keyed + Child + " ON DELETE CASCADE" + Referring, "ALTER TABLE other NOCHECK CONSTRAINT ALL")]
    [InlineData(Keyed + Child + Referring, "DELETE FROM other")]
    [InlineData(Trigger + "AFTER DELETE AS PRINT 'gone'", "DISABLE TRIGGER tr ON t")]
    [InlineData(Trigger + "AFTER DELETE AS PRINT 'gone'", "EXEC ('DISABLE TRIGGER tr ON t')")]
    public void A_pre_action_can_take_an_obstacle_away_and_one_that_does_not_is_undone(string setUp, string action)
    {
        SetUp(SqlEngine.SqlServer, setUp);
        TestRun.AssertFails(WarehouseErrors.LoadFailed, () => Load(Overwrite with { PreActions = ["EXEC ('UPDATE t SET name = NULL')"] }));
        Assert.Equal("1,a", Content());

        LoadRequest request = Overwrite with { PreActions = [action] };
        Assert.Contains(Warehouse.DryRun(request, Run.Context), text => text.StartsWith("-- Unless a -PreAction", StringComparison.Ordinal));
        Load(request);
        Assert.Equal("2,b", Content());
    }

    [Fact]
    public async Task A_key_that_is_added_while_the_rows_are_on_their_way_is_found()
    {
        SetUp(SqlEngine.SqlServer, Keyed);
        using var run = new TestRun();
        Task<LoadResult> load = StalledAt("^BEGIN TRAN", Overwrite, run);
        Db.Query("CREATE TABLE other (id int REFERENCES t (id) ON DELETE CASCADE); INSERT INTO other VALUES (1)");
        Db.ClearFaults();
        await Assert.ThrowsAnyAsync<LakeException>(() => load);
        Assert.Equal(("1,a", "1"), (Content(), Content("other")));
    }

    [Fact]
    public void A_key_of_a_table_that_the_login_cannot_see_may_cascade_too()
    {
        SetUp(SqlEngine.SqlServer, Keyed + """
            |CREATE SCHEMA sales|CREATE TABLE sales.other (id int REFERENCES t (id) ON DELETE CASCADE)
            |INSERT INTO sales.other VALUES (1)
            """);
        var loader = new SqlEndpoint(SqlSettings.Parse(Db.AddLogin("loader", "pw")), null);
        Db.Query("GRANT CREATE TABLE TO loader; GRANT ALTER, SELECT, INSERT, UPDATE, DELETE ON SCHEMA::dbo TO loader");
        using var warehouse = TSqlWarehouse.Connect(loader, null, null, Run.Context);

        LakeException refusal = TestRun.AssertFails(WarehouseErrors.LoadFailed, () => warehouse.Load(Overwrite, Run.Context));

        Assert.Contains("VIEW DEFINITION", refusal.Message);
        Assert.Equal("1", Content("sales.other"));
    }

    [Theory]
    [InlineData("CREATE VIEW v AS SELECT id, name FROM t", "v is a view")]
    [InlineData("CREATE SYNONYM v FOR dbo.t", "v is a synonym")]
    public void A_view_or_synonym_is_no_target(string definition, string expected)
    {
        SetUp(SqlEngine.SqlServer, $"{Plain}|{definition}");
        foreach (LoadRequest request in Loads.Values.Select(load => load.Request with { Table = TableName.Parse("v") }))
        {
            Assert.StartsWith(expected, AssertRefused(request, WarehouseErrors.NotATable));
        }
    }

    private static LoadRequest Upsert(string rows) =>
        Into("t", Rows("id:int,name:string", rows), SaveMode.Upsert) with { Key = ["id"] };

    private static LoadRequest Evolve(string schema, string rows) =>
        Into("t", Rows(schema, rows)) with { SchemaChange = SchemaChange.Evolve };

    /// <summary>Batches parted by bars. The first makes the table, which then gets one row.</summary>
    private void SetUp(SqlEngine engine, string batches)
    {
        Connect(engine, batches.Split('|')[0] + "; INSERT INTO t (id, name) VALUES (1, 'a')");
        foreach (string batch in batches.Split('|').Skip(1))
        {
            Db.Query(batch);
        }

        Db.ClearLog();
    }

    private string AllRows()
    {
        Db.Query("IF OBJECT_ID('tenants') IS NOT NULL ALTER SECURITY POLICY tenants WITH (STATE = OFF)");
        return Ask("SELECT id, name FROM t");
    }

    private string AssertRefused(LoadRequest request, ErrorId id = null)
    {
        id ??= WarehouseErrors.LoadFailed;
        Db.ClearLog();
        string message = TestRun.AssertFails(id, () => Load(request)).Message;
        Assert.Empty(Statements("BEGIN TRANSACTION").Concat(Statements("ALTER")));
        Assert.Equal(message, TestRun.AssertFails(id, () => Warehouse.DryRun(request, Run.Context)).Message);
        Assert.Equal("", Leftovers());
        return message;
    }
}
