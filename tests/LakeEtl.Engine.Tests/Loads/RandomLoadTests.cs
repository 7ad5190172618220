using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Embedded;
using LakeEtl.Engine.Tables.TSql;
using LakeEtl.Engine.Tests.Storage;
using LakeEtl.Engine.Tests.TSql;
using SqlEngine = LakeEtl.TdsServer.SqlEngine;

namespace LakeEtl.Engine.Tests.Loads;

public sealed class RandomLoadTests(StorageServers servers) : PoolTest(servers)
{
    [Fact]
    public void The_embedded_warehouse_agrees_with_the_model()
    {
        using IWarehouse warehouse = EmbeddedWarehouse.Connect(Path.Combine(Run.Folder, "dw.duckdb"), Run.Context);
        foreach (int seed in LoadTrial.Seeds(first: 1000, usualCount: 2))
        {
            LoadTrial.Run(warehouse, Into($"t{seed}", null!), seed, Run);
        }
    }

    [Theory]
    [InlineData(SqlEngine.SqlServer, 2000)]
    [InlineData(SqlEngine.Dedicated, 3000)]
    [InlineData(SqlEngine.Fabric, 4000)]
    public void Each_dialect_agrees_with_the_model(SqlEngine engine, int firstSeed)
    {
        foreach (int seed in LoadTrial.Seeds(firstSeed, usualCount: 2))
        {
            Connect(engine);
            LoadTrial.Run(Warehouse, Into("t", null!).Through(LoadMethod.BulkCopy), seed, Run);
        }
    }

    [LiveServerFact]
    public void A_server_of_your_own_agrees_with_the_model()
    {
        var endpoint = new SqlEndpoint(SqlSettings.Parse(LiveServerFactAttribute.ConnectionString!), null);
        using var warehouse = TSqlWarehouse.Connect(endpoint, null, null, Run.Context);
        foreach (int seed in LoadTrial.Seeds(first: 5000, usualCount: 5))
        {
            LoadRequest request = Into($"model_{Guid.NewGuid():N}", null!);
            try
            {
                LoadTrial.Run(warehouse, request, seed, Run);
            }
            finally
            {
                var drop = new WarehouseQuery($"DROP TABLE IF EXISTS {request.Table}", new Dictionary<string, Column>());
                Assert.Empty(warehouse.Query(drop, Run.Context));
            }
        }
    }

    private sealed class LiveServerFactAttribute : FactAttribute
    {
        public LiveServerFactAttribute() => Skip = ConnectionString is null ? "LAKEETL_TEST_SQL names no server." : null;

        public static string? ConnectionString => Environment.GetEnvironmentVariable("LAKEETL_TEST_SQL");
    }
}
