using LakeEtl.TdsServer;
using static LakeEtl.TdsServer.SqlEngine;

namespace LakeEtl.Engine.Tests.TestServers;

public class TdsRuleTests : TdsServerTest
{
    private const string Seed = "CREATE TABLE t (k int NOT NULL, v varchar(3)); INSERT t VALUES (1, 'a'); INSERT t VALUES (2, 'A'); INSERT t VALUES (3, NULL)";

    [Theory]
    [InlineData(Dedicated, "BEGIN TRAN; CREATE TABLE u (a int)", 111212)]
    [InlineData(Dedicated, "BEGIN TRAN; TRUNCATE TABLE t", 111212)]
    [InlineData(Dedicated, "ROLLBACK", 111214)]
    [InlineData(Dedicated, "DROP TABLE IF EXISTS t", 103010)]
    [InlineData(Dedicated, "INSERT t VALUES (1, 'a'), (2, 'b')", 103010)]
    [InlineData(Dedicated, "EXEC sp_rename 't', 'u'", 103010)]
    [InlineData(Dedicated, "CREATE TABLE u AS SELECT * FROM t", 103010)]
    [InlineData(Dedicated, "CREATE TABLE u (a nvarchar(max))", 35343)]
    [InlineData(Dedicated, "EXEC sp_getapplock 'a', 'Exclusive'", 2812)]
    [InlineData(Dedicated, "CREATE DATABASE SCOPED CREDENTIAL c WITH IDENTITY = 'a'", 15581)]
    [InlineData(Dedicated, "CREATE TABLE u (k int NOT NULL, v varchar(3)) WITH (HEAP); ALTER TABLE u SWITCH TO t WITH (TRUNCATE_TARGET = ON)", 4947)]
    [InlineData(Dedicated, "CREATE TABLE u (k int, v varchar(3)); ALTER TABLE u SWITCH TO t WITH (TRUNCATE_TARGET = ON)", 4985)]
    [InlineData(Dedicated, "SELECT * FROM other.dbo.t", 40515)]
    [InlineData(Fabric, "CREATE TABLE u (a nvarchar(1))", 24574)]
    [InlineData(Fabric, "CREATE TABLE u (a datetime2)", 24597)]
    [InlineData(Fabric, "CREATE TABLE u (a int) WITH (HEAP)", 15868)]
    [InlineData(Fabric, "CREATE TABLE [a/b] (a int)", 15868)]
    [InlineData(Fabric, "ALTER TABLE t ALTER COLUMN v varchar(9)", 24585)]
    [InlineData(Fabric, "SELECT * FROM T", 208)]
    [InlineData(Fabric, "SELECT K FROM t", 207)]
    [InlineData(Fabric, "INSERT t VALUES (1, N'éé')", 2628)]
    [InlineData(Dedicated, "SELECT CASE WHEN 1 = 0 THEN HAS_PERMS_BY_NAME('t', 'OBJECT', 'SELECT') END", 103010)]
    [InlineData(Dedicated, "SELECT 1 FROM sys.triggers", 104385)]
    [InlineData(Fabric, "SELECT TYPE_NAME(56)", 15868)]
    [InlineData(Fabric, "SELECT 1 FROM sys.security_predicates", 15868)]
    [InlineData(FabricEndpoint, "DELETE FROM t", 24559)]
    [InlineData(Serverless, "CREATE TABLE u (a int)", 15868)]
    [InlineData(SqlServer, "COPY INTO t FROM 'https://a.blob.core.windows.net/c'", 102)]
    [InlineData(SqlServer, "INSERT t VALUES (NULL, 'a')", 515)]
    [InlineData(SqlServer, "INSERT t VALUES (3000000000, 'a')", 8115)]
    [InlineData(SqlServer, "INSERT t VALUES ('x', 'a')", 245)]
    [InlineData(SqlServer, "CREATE TABLE u (a int, A int)", 2705)]
    [InlineData(SqlServer, "CREATE TABLE u (v varchar(3) PRIMARY KEY); INSERT u SELECT v FROM t WHERE k < 3", 2627)]
    [InlineData(SqlServer, "CREATE TABLE u (a int IDENTITY, b int); INSERT u (a) VALUES (1)", 544)]
    [InlineData(SqlServer, "CREATE TABLE p (a int PRIMARY KEY); CREATE TABLE c (a int REFERENCES p); TRUNCATE TABLE p", 4712)]
    [InlineData(SqlServer, "SELECT v, COUNT(*) FROM t", 8120)]
    [InlineData(SqlServer, "CREATE TABLE u (v varchar(3) COLLATE Latin1_General_BIN2); SELECT 1 FROM t JOIN u ON t.v = u.v", 468)]
    [InlineData(SqlServer, "SELECT SOUNDEX(v) FROM t", 50999)]
    [InlineData(SqlServer, "DBCC CHECKDB", 50999)]
    public void The_engine_refuses(SqlEngine engine, string sql, int number) => Assert.Equal(number, ErrorOf(Open(Seeded(engine)), sql));

    [Theory]
    [InlineData(SqlServer, "SELECT COUNT(DISTINCT v) FROM t", "1")]
    [InlineData(Fabric, "SELECT COUNT(DISTINCT v) FROM t", "2")]
    [InlineData(SqlServer, "SELECT CAST(N'é日' AS varchar(9))", "é?")]
    [InlineData(SqlServer, "SELECT CAST(CAST('2020-01-02T03:04:05.9999999+05:30' AS datetimeoffset(0)) AS varchar(40))", "2020-01-02 03:04:06 +05:30")]
    [InlineData(SqlServer, "SELECT CONCAT(7 / 2, ' ', CAST(-7.0 / 2 AS decimal(2, 1)), ' ', SUM(k), ' ', MAX(LEN(v))) FROM t", "3 -3.5 6 1")]
    [InlineData(SqlServer, "SELECT TOP (1) COUNT_BIG(*) FROM t GROUP BY v HAVING COUNT(*) > 0 ORDER BY 1 DESC", "2")]
    [InlineData(SqlServer, "WITH n AS (SELECT k, ROW_NUMBER() OVER (PARTITION BY v ORDER BY k DESC) AS r FROM t) SELECT k FROM n WHERE r = 2", "1")]
    [InlineData(SqlServer, "SELECT COUNT(*) FROM t a LEFT JOIN t b ON b.k = a.k + 1 WHERE b.k IS NULL OR a.k NOT IN (SELECT k FROM t WHERE v LIKE '[a]%')", "1")]
    [InlineData(SqlServer, "UPDATE a SET v = b.v FROM t AS a JOIN (VALUES (3, 'z')) AS b (k, v) ON a.k = b.k; SELECT v FROM t WHERE k = 3", "z")]
    [InlineData(Dedicated, "DELETE FROM t WHERE EXISTS (SELECT 1 FROM t AS w WHERE w.k = [dbo].[t].k + 1); SELECT SUM(k) FROM t", "3")]
    [InlineData(SqlServer, "CREATE TABLE u (i int IDENTITY(5, 5), a int, d int DEFAULT 2, c AS a * d + i); INSERT u (a) SELECT k FROM t; SELECT MAX(c) FROM u", "21")]
    [InlineData(SqlServer, "ALTER TABLE t ADD n int; ALTER TABLE t ALTER COLUMN k bigint; SELECT STRING_AGG(CONCAT(TYPE_NAME(user_type_id), is_nullable), ' ') FROM sys.columns", "bigint1 varchar1 int1")]
    [InlineData(SqlServer, "BEGIN TRY SET XACT_ABORT ON; BEGIN TRAN; SELECT k INTO u FROM t WHERE 1 / 0 = 1 END TRY BEGIN CATCH SELECT XACT_STATE() * ERROR_NUMBER(); ROLLBACK END CATCH", "-8134")]
    [InlineData(Fabric, "BEGIN TRAN; CREATE TABLE u AS SELECT k FROM t; DROP TABLE t; EXEC sp_rename '[dbo].[u]', 't'; ROLLBACK; SELECT MIN(v) FROM t", "A")]
    [InlineData(Dedicated, "CREATE TABLE u (k int NOT NULL, v varchar(3)); ALTER TABLE t SWITCH TO u; SELECT (SELECT COUNT(*) FROM u) - (SELECT COUNT(*) FROM t)", "3")]
    [InlineData(Dedicated, "GRANT SELECT ON t TO public; RENAME OBJECT t TO u; CREATE TABLE t (a int); SELECT OBJECT_NAME(major_id) FROM sys.database_permissions", "u")]
    [InlineData(Dedicated, "EXEC('CREATE VIEW w AS SELECT v FROM t'); SELECT CONCAT(DATA_TYPE, (SELECT COUNT(v) FROM w)) FROM INFORMATION_SCHEMA.COLUMNS WHERE TABLE_NAME = 'w'", "varchar2")]
    public void The_engine_answers(SqlEngine engine, string sql, string expected) => Assert.Equal(expected, FormattableString.Invariant($"{Run(Open(Seeded(engine)), sql)}"));

    [Fact]
    public void A_login_has_only_the_rights_that_it_is_granted()
    {
        var database = Seeded(Dedicated);
        var connection = Open(database, database.AddLogin("loader", "secret"));
        Assert.Equal(DBNull.Value, Run(connection, "SELECT OBJECT_ID('t')"));
        Assert.Equal(262, ErrorOf(connection, "CREATE TABLE u (a int)"));

        database.Query("CREATE ROLE r; EXEC sp_addrolemember 'r', 'loader'; GRANT SELECT, DELETE ON SCHEMA::dbo TO r; DENY DELETE ON t TO loader");

        database.HasUnlistedCatalog = true;
        Assert.Equal(3, Run(connection, "SELECT COUNT(*) FROM t WHERE IS_ROLEMEMBER('r') = 1 AND HAS_PERMS_BY_NAME('t', 'OBJECT', 'INSERT') = 0"));
        Assert.Equal(229, ErrorOf(connection, "DELETE FROM t"));
    }

    [Fact]
    public void Ageing_moves_dates_back_and_a_rename_counts_as_a_modification()
    {
        var database = Seeded(Dedicated);
        database.AgeObjects(TimeSpan.FromDays(3));

        object ages = Run(Open(database), "RENAME OBJECT t TO u; SELECT CONCAT(DATEDIFF(minute, create_date, GETDATE()) / 1440, DATEDIFF(minute, modify_date, GETDATE()) / 1440) FROM sys.objects");

        Assert.Equal("30", ages);
    }

    [Fact]
    public void An_error_dooms_a_dedicated_pools_transaction()
    {
        var connection = Open(Seeded(Dedicated));
        Assert.Equal(515, ErrorOf(connection, "BEGIN TRAN; DELETE FROM t; INSERT t VALUES (NULL, 'a')"));
        Assert.Equal(-2, Run(connection, "SELECT XACT_STATE()"));
        Assert.Equal(111233, ErrorOf(connection, "COMMIT"));
        Assert.Equal(3, Run(connection, "ROLLBACK; SELECT COUNT(*) FROM t"));
    }

    [Fact]
    public void Without_xact_abort_sql_server_commits_after_an_error()
    {
        var connection = Open(Seeded(SqlServer));
        Assert.Equal(515, ErrorOf(connection, "BEGIN TRAN; DELETE FROM t; INSERT t VALUES (NULL, 'a'); COMMIT"));
        Assert.Equal(0, Run(connection, "SELECT COUNT(*) + @@TRANCOUNT FROM t"));
    }

    [Fact]
    public async Task A_dedicated_pool_shows_uncommitted_rows_and_makes_writers_wait()
    {
        var database = Seeded(Dedicated);
        var (first, second) = (Open(database), Open(database));
        Run(first, "BEGIN TRAN; DELETE FROM t");
        Assert.Equal(0, Run(second, "SELECT COUNT(*) FROM t"));

        var waiting = Task.Run(() => Run(second, "UPDATE t SET k = 10; SELECT SUM(k) FROM t"));
        Assert.True(SpinWait.SpinUntil(() => database.Log[^1].Text.StartsWith("UPDATE", StringComparison.Ordinal), 30_000));
        first.Close();

        Assert.Equal(30, await waiting);
    }

    [Fact]
    public void On_fabric_inserts_both_commit_and_the_second_update_conflicts()
    {
        var database = Seeded(Fabric);
        var (first, second) = (Open(database), Open(database));
        Run(first, "BEGIN TRAN; UPDATE t SET v = 'x' WHERE k = 1; INSERT t VALUES (4, 'x')");
        Run(second, "INSERT t VALUES (5, 'y')");
        Assert.Equal(4, Run(first, "SELECT COUNT(*) FROM t; COMMIT"));

        Run(first, "BEGIN TRAN; UPDATE t SET v = 'z' WHERE k = 1");
        Run(second, "DELETE FROM t WHERE k = 2");

        Assert.Equal(24556, ErrorOf(first, "COMMIT"));
        Assert.Equal("1x 3 4x 5y", Run(first, "SELECT STRING_AGG(CONCAT(k, v), ' ') WITHIN GROUP (ORDER BY k) FROM t"));
    }

    [Fact]
    public void On_sql_server_application_locks_and_writers_block()
    {
        const string Take = "DECLARE @r int; BEGIN TRAN; EXEC @r = sp_getapplock @Resource = 'a', @LockMode = 'Exclusive', @LockTimeout = 0; SELECT @r";
        var database = Seeded(SqlServer);
        var (first, second) = (Open(database), Open(database));
        Assert.Equal(0, Run(first, Take + "; DELETE FROM t"));
        Assert.Equal(-1, Run(second, Take));
        Assert.Equal(1222, ErrorOf(second, "SET LOCK_TIMEOUT 0; SELECT * FROM t"));
        Run(first, "COMMIT");
        Assert.Equal(0, Run(second, Take));
    }

    private TestDatabase Seeded(SqlEngine engine)
    {
        var database = Server.CreateDatabase(engine);
        database.Query(Seed);
        return database;
    }
}
