using System.Text;
using System.Text.RegularExpressions;
using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Plans.Expressions;
using LakeEtl.Engine.Storage.Containers;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tests.Storage;
using LakeEtl.TdsServer;
using Microsoft.SqlServer.TransactSql.ScriptDom;
using TableIndex = LakeEtl.Engine.Tables.TableIndex;
using TableType = LakeEtl.Engine.Tables.TableType;

namespace LakeEtl.Engine.Tests.TSql;

/// <summary>What each dialect sends, as files to review. Set LAKEETL_UPDATE_SNAPSHOTS to write them again.</summary>
public sealed partial class SnapshotTests(StorageServers servers) : PoolTest(servers)
{
    private const string EveryType = "b:bool,i:int,l:long,f:double,m:decimal(38,10),s:string,x:binary,d:date,t:time,ts:timestamp,tz:timestamptz,g:guid,n:list<int>";

    [Theory]
    [InlineData(SqlEngine.SqlServer)]
    [InlineData(SqlEngine.Dedicated)]
    [InlineData(SqlEngine.Fabric)]
    public void The_statements_are_those_in_the_snapshot_and_parse(SqlEngine engine)
    {
        Connect(engine, "CREATE ROLE readers");
        var script = new StringBuilder($"-- What LakeEtl sends to the engine '{engine}'. Written by SnapshotTests.\n");
        var queries = new List<string>();
        foreach ((string title, LoadRequest request) in Loads(engine))
        {
            Run.VerboseMessages.Clear();
            Load(request);
            Db.Query("IF OBJECT_ID('events') IS NOT NULL GRANT SELECT ON events TO readers");
            ILookup<bool, string> isQuery = Run.VerboseMessages.Where(text => Statement().IsMatch(text)).Select(Stable).ToLookup(text => text.StartsWith("SELECT", StringComparison.Ordinal));
            queries.AddRange(isQuery[true]);
            Append(script, title, isQuery[false]);
        }

        Append(script, "The queries of all these loads, one of each form", queries.DistinctBy(query => Particulars().Replace(query, "")));

        TSqlParser parser = engine == SqlEngine.Fabric ? new TSqlFabricDWParser(true) : new TSql160Parser(true);
        string path = Path.GetFullPath($"../../../../tests/LakeEtl.Engine.Tests/TSql/Snapshots/{engine}.sql", AppContext.BaseDirectory);
        if (Environment.GetEnvironmentVariable("LAKEETL_UPDATE_SNAPSHOTS") is not null)
        {
            File.WriteAllText(path, script.ToString());
        }

        Assert.Equal(File.ReadAllText(path), script.ToString());
        var parsed = (TSqlScript)parser.Parse(new StringReader(script.ToString()), out IList<ParseError> errors);
        Assert.Empty(errors.Select(error => $"Line {error.Line}: {error.Message}"));
        Assert.InRange(parsed.Batches.Count, 50, 500);
    }

    private static void Append(StringBuilder script, string title, IEnumerable<string> statements) =>
        script.Append("\n-- ").Append(title).Append("\n\n").AppendJoin("", statements.Select(statement => $"{statement}\nGO\n"));

    [GeneratedRegex(@"^([A-Z]{2,}\b|-- )")]
    private static partial Regex Statement();

    [GeneratedRegex(@"N'[^']*'|\[[^\]]*\]|, COUNT_BIG\(\[\w+\]\)")]
    private static partial Regex Particulars();

    [GeneratedRegex(@"lakeetl_\d{14}_[0-9a-f]{16}")]
    private static partial Regex LoadName();

    [GeneratedRegex(@"(?<=N'table )\d+ of \d+|(?<=_id (=|<>) |OBJECTPROPERTY\()\d{5,}")]
    private static partial Regex TableId();

    private string Stable(string statement)
    {
        statement = Staging is null ? statement : statement.Replace(AzureLocation.Of(Staging).Container, "tmp");
        return TableId().Replace(LoadName().Replace(statement, "lakeetl_ID"), "12345");
    }

    private IEnumerable<(string, LoadRequest)> Loads(SqlEngine engine)
    {
        LoadRequest load = Into("events", Rows("id:int,name:string", "1,a 2,b"));
        yield return ("A new table of every type", Into("types", Rows(EveryType, "true,1,1,1.5,1.5,a,AA==,2026-01-01,10:00:00,2026-01-01T10:00:00,2026-01-01T10:00:00Z,00112233-4455-6677-8899-aabbccddeeff,[1]")));
        yield return ("A new table with a distribution and an index", load.With(options => options with { Distribution = TableDistribution.Hash, DistributionColumns = ["id"], Index = TableIndex.Clustered, IndexColumns = ["id"] }));
        yield return ("Overwrite", load with { Mode = SaveMode.Overwrite });
        yield return ("Upsert", load with { Mode = SaveMode.Upsert, Key = ["id"] });
        yield return ("Sync of the latest versions", load with { Mode = SaveMode.Sync, Key = ["id"], Latest = "name" });
        var part = new Conjunction(
            new Comparison(Relation.Less, new ColumnValue("id"), new Constant(10), IgnoresCase: true),
            new Contains(new ConstantList([new("a"), new("b")]), new ColumnValue("name"), IgnoresCase: true));
        yield return ("Overwrite of a part", load with { Mode = SaveMode.Overwrite, Where = part });
        yield return ("Sync of a part", load with { Mode = SaveMode.Sync, Key = ["id"], Where = part });
        yield return ("Append with the load log and Evolve", load with
        {
            Input = Rows("id:int,name:string,added:date", $"3,{new string('x', 300)},NULL"),
            SchemaChange = SchemaChange.Evolve,
            LoadId = "day-1",
            SourceFiles = [new("/landing/a.json", "1"), new("/landing/it's.json", "2")],
        });
        yield return ("Upsert of some columns", load with { Mode = SaveMode.Upsert, Key = ["id"] });
        yield return ("Upsert that skips nulls", load with { Input = Rows("id:int,name:string", "1,NULL"), Mode = SaveMode.Upsert, Key = ["id"], SkipNull = true });
        yield return ("Overwrite of a logged table, with actions", load with { Mode = SaveMode.Overwrite, PreActions = ["DELETE FROM types"], PostActions = ["UPDATE types SET i = 2"] });
        yield return ("Recreate", load with { Mode = SaveMode.Overwrite, SchemaChange = SchemaChange.Recreate });
        if (engine == SqlEngine.Dedicated)
        {
            yield return ("PolyBase with the account key", load.Through(LoadMethod.PolyBase));
            yield return ("PolyBase with a SAS", load.Through(LoadMethod.PolyBase).With(options => options with { StagingCredential = StagingCredential.Sas }));
            yield return ("Copy with the pool's managed identity", load.With(options => options with { StagingCredential = StagingCredential.ManagedIdentity }));
            Db.Query($"""
                CREATE DATABASE SCOPED CREDENTIAL msi WITH IDENTITY = 'Managed Service Identity';
                CREATE EXTERNAL DATA SOURCE lake WITH (TYPE = HADOOP, LOCATION = '{Staging.Parent.Address}', CREDENTIAL = msi);
                CREATE EXTERNAL FILE FORMAT pq WITH (FORMAT_TYPE = PARQUET)
                """);
            LoadRequest external = Into("archive", load.Input, SaveMode.Overwrite).With(options => options with { TableType = TableType.External, DataSource = "lake", FileFormat = "pq", Location = "archive" });
            yield return ("A new external table", external);
            yield return ("Overwrite of an external table", external);
        }
    }
}
