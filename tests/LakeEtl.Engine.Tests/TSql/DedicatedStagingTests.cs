using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.TSql;
using LakeEtl.Engine.Tests.Storage;
using SqlEngine = LakeEtl.TdsServer.SqlEngine;

namespace LakeEtl.Engine.Tests.TSql;

public sealed class DedicatedStagingTests(StorageServers servers) : PoolTest(servers)
{
    [Theory]
    [InlineData(LoadMethod.Copy, 256)]
    [InlineData(LoadMethod.Copy, 4000)]
    [InlineData(LoadMethod.Copy, 9000)]
    [InlineData(LoadMethod.PolyBase, 256)]
    public void Bytes_that_are_not_text_arrive_unchanged(LoadMethod method, int length)
    {
        Connect(SqlEngine.Dedicated);
        byte[] bytes = [.. Enumerable.Range(0, length).Select(i => (byte)(255 - i))];
        string rows = $"1,{Convert.ToBase64String(bytes)},a 2,,b 3,NULL,c 4,AAA=,NULL";

        Load(Into("t", Rows("id:int,x:binary,s:string", rows)).Through(method));

        Assert.Equal(
            $"1,0x{Convert.ToHexString(bytes)},a 2,0x,b 3,NULL,c 4,0x0000,NULL",
            Ask("SELECT id, CONVERT(varchar(max), x, 1) AS x, s FROM t"));
        Assert.DoesNotContain(Statements("CREATE EXTERNAL TABLE"), statement => statement.Contains("varbinary"));
        Assert.Equal("", Leftovers());
    }

    [Fact]
    public void A_bulk_copy_without_the_bulk_right_names_it()
    {
        Connect(SqlEngine.Dedicated, hasUnlistedCatalog: true);
        var endpoint = new SqlEndpoint(SqlSettings.Parse(Db.AddLogin("loader", "secret")), null);
        Db.Query("GRANT CREATE TABLE, ALTER ANY SCHEMA, SELECT, INSERT, UPDATE, DELETE TO loader");
        var warehouse = TSqlWarehouse.Connect(endpoint, null, null, Run.Context);
        LoadRequest request = Into("t", Rows("id:int", "1"));

        LakeException error = TestRun.AssertFails(WarehouseErrors.LoadFailed, () => warehouse.Load(request, Run.Context));
        string fix = warehouse.Check(null, Run.Context).Single(check => check.Name == "BulkOperations").Fix;

        Assert.Contains("ADMINISTER DATABASE BULK OPERATIONS", error.Message);
        Assert.Contains("BulkCopy", fix);
        Db.Query(fix);
        Assert.Equal("BulkCopy", warehouse.Load(request, Run.Context).Method);
    }
}
