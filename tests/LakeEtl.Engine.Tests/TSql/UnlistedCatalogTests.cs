using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.TSql;
using LakeEtl.Engine.Tests.Storage;
using LakeEtl.TdsServer;
using SqlEngine = LakeEtl.TdsServer.SqlEngine;

namespace LakeEtl.Engine.Tests.TSql;

/// <summary>A load is right with or without the parts of the catalog that an engine's documents leave out.</summary>
public sealed class UnlistedCatalogTests(StorageServers servers) : PoolTest(servers)
{
    private const string TwoTables =
        "CREATE TABLE t (id int, name varchar(5)); CREATE TABLE other (id int); INSERT INTO t VALUES (1, 'a')";

    private static LoadRequest Append =>
        Into("t", Rows("id:int,name:string", "2,b")).Through(LoadMethod.BulkCopy);

    private static LoadRequest Overwrite => Append with { Mode = SaveMode.Overwrite };

    private static LoadRequest Widen =>
        Append with { Input = Rows("id:int,name:string", "3,longer"), SchemaChange = SchemaChange.Evolve };

    [Theory]
    [InlineData(SqlEngine.Dedicated, false)]
    [InlineData(SqlEngine.Dedicated, true)]
    [InlineData(SqlEngine.Fabric, false)]
    [InlineData(SqlEngine.Fabric, true)]
    public void Loads_work_and_only_connecting_tries_what_may_be_refused(SqlEngine engine, bool hasUnlisted)
    {
        Connect(engine, TwoTables, hasUnlistedCatalog: hasUnlisted);
        Db.ClearLog();
        Load(Append);
        Load(Append with { Mode = SaveMode.Upsert, Key = ["id"] });
        Load(Widen);
        Assert.Equal("1,a 2,b 3,longer", Content());
        Load(Overwrite);
        Load(Overwrite with { SchemaChange = SchemaChange.Recreate });
        Assert.Equal("2,b", Content());
        Assert.Empty(Run.Warnings);
        Assert.DoesNotContain(Statements("SELECT"), text => text.Contains("(1) 1 FROM sys.", StringComparison.Ordinal));
        Assert.DoesNotContain(Db.Log, statement => statement is { ErrorNumber: not null, Text: ['S', ..] });

        // The driver's bulk copy calls HAS_PERMS_BY_NAME itself.
        Assert.Equal(hasUnlisted, Statements("insert bulk").Length > 0);
    }

    [Theory]
    [InlineData(false, "doesn't show what a policy filters")]
    [InlineData(true, "which would stay beside the new ones")]
    public void Fabric_finds_a_row_filter_either_way(bool hasUnlisted, string reason)
    {
        Connect(SqlEngine.Fabric, TwoTables, hasUnlistedCatalog: hasUnlisted);
        AddPolicy("t");
        Assert.Contains(reason, TestRun.AssertFails(WarehouseErrors.LoadFailed, () => Load(Overwrite)).Message);
        Assert.Contains("tenants", TestRun.AssertFails(WarehouseErrors.LoadFailed, () => Load(Widen)).Message);
        Assert.Equal(1, Load(Append).RowsWritten);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_policy_of_another_table_is_no_obstacle(bool hasUnlisted)
    {
        Connect(SqlEngine.Fabric, TwoTables, hasUnlistedCatalog: hasUnlisted);
        AddPolicy("other");
        Load(Overwrite);
        Assert.Equal("2,b", Content());
    }

    [Theory]
    [InlineData(SqlEngine.Dedicated)]
    [InlineData(SqlEngine.Fabric)]
    public void Where_no_view_places_a_policy_it_counts_for_every_table(SqlEngine engine)
    {
        Connect(engine, TwoTables);
        Db.AddFault(new Fault { Pattern = @"FROM sys\.(security_|sql_expression)", Count = int.MaxValue });
        TSqlWarehouse warehouse = TSqlWarehouse.Connect(Endpoint(), null, Staging, Run.Context);
        warehouse.Load(Overwrite, Run.Context);

        AddPolicy("other");
        Assert.Contains("-AllowHiddenRows", RefusalOf(Overwrite, warehouse));
        Assert.Equal(1, warehouse.Load(Overwrite.With(options => options with { AllowHiddenRows = true }), Run.Context).RowsWritten);
    }

    [Fact]
    public void A_passing_fault_is_not_taken_for_a_missing_view()
    {
        Connect(SqlEngine.Fabric, TwoTables, hasUnlistedCatalog: true);
        AddPolicy("t");
        Db.AddFault(new Fault { Pattern = @"FROM sys\.security_predicates", ErrorNumber = 24804 });
        TSqlWarehouse warehouse = TSqlWarehouse.Connect(Endpoint(), null, Staging, Run.Context);
        Assert.Contains("which would stay beside the new ones", RefusalOf(Overwrite, warehouse));
    }

    [Theory]
    [InlineData("PRIMARY KEY")]
    [InlineData("UNIQUE")]
    public void Fabric_does_not_lose_a_key_by_copying_the_table(string key)
    {
        string constraint = $"{key} NONCLUSTERED (id) NOT ENFORCED";
        Connect(SqlEngine.Fabric, $"CREATE TABLE t (id int NOT NULL, name varchar(5), {constraint})");
        Assert.Contains("would lose its key", RefusalOf(Widen, Warehouse));
    }

    [Fact]
    public void An_analytics_endpoint_that_does_not_name_its_edition_can_be_read_and_takes_no_load()
    {
        Connect(SqlEngine.FabricEndpoint, TwoTables);
        Assert.Equal([["1", "a"]], Run.Read(new TableFrame(Warehouse, TableName.Parse("t"), null)).Rows);
        TestRun.AssertFails(WarehouseErrors.LoadFailed, () => Load(Append));
        Assert.Equal("1,a", Content());
    }

    private string RefusalOf(LoadRequest request, TSqlWarehouse warehouse) =>
        TestRun.AssertFails(WarehouseErrors.LoadFailed, () => warehouse.Load(request, Run.Context)).Message;

    private void AddPolicy(string table)
    {
        Db.Query("CREATE FUNCTION dbo.shown(@id int) RETURNS TABLE WITH SCHEMABINDING "
            + "AS RETURN SELECT 1 AS ok WHERE @id <> 1");
        Db.Query($"CREATE SECURITY POLICY tenants ADD FILTER PREDICATE dbo.shown(id) ON dbo.{table}");
    }
}
