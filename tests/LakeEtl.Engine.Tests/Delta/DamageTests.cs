using System.Text;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Upkeep;

namespace LakeEtl.Engine.Tests.Delta;

/// <summary>Damage to a table's files gives the right rows or an error, and never other rows.</summary>
public sealed class DamageTests : DeltaTest
{
    private const string Schema = "id:long,p:string";

    private string Checkpoint => DeltaLog.FolderOf(Table).Child(LogFileName.Checkpoint(10)).Key;

    [Theory]
    [InlineData(false, "bytes, but the log")]
    [InlineData(true, "has 1 rows, but the log")]
    public void A_data_file_that_is_not_the_logged_one_stops_all_who_read_it(bool hasLoggedSize, string reason)
    {
        Array.ForEach(["1,a 2,a 3,a", "4,a"], rows => Append(Rows(Schema, rows)));
        AddAction[] files = LiveFiles;
        File.Copy(Table.Child(files[1].Path).Key, Table.Child(files[0].Path).Key, overwrite: true);
        if (hasLoggedSize)
        {
            Commit(files[0] with { Size = files[1].Size });
        }

        Action[] readers =
        [
            () => Text(),
            () => Upsert(Rows(Schema, "2,b")),
            () => Load(Request(Rows(Schema, "2,b"), SaveMode.Sync)),
            () => Evolve(Rows("p:string,id:decimal(3,1)", "a,0.5")),
            () => new Compaction(Table, Run.Context).Run(),
        ];
        Assert.All(readers, read => Assert.Contains(reason, Refused(FormatErrors.DamagedFile, read)));

        Load(Request(Rows(Schema, "5,a"), SaveMode.Overwrite));
        Assert.Equal("5,a", Text());
    }

    [Fact]
    public void A_commit_of_ours_that_lacks_its_last_lines_is_an_error()
    {
        Append(Rows(Schema, "1,a 2,b"), "p");
        Load(Request(Rows(Schema, "3,c 4,d"), SaveMode.Overwrite) with { LoadId = "monday" });
        string[] lines = File.ReadAllLines(CommitFile(1));
        for (int kept = 1; kept < lines.Length; kept++)
        {
            File.WriteAllLines(CommitFile(1), lines[..kept]);
            Assert.Contains($"ends after {kept - 1} of 5", Refused(DeltaErrors.DamagedDeltaLog, () => Text()));
            Refused(DeltaErrors.DamagedDeltaLog, () => Append(Rows(Schema, "5,e")));
            Refused(DeltaErrors.DamagedDeltaLog, Vacuum);
        }

        Assert.Equal("1,a 2,b", Text(version: 0));

        // A commit without the count is whole, as far as anyone can tell.
        lines[0] = lines[0].Replace(CommitInfoAction.ActionCountField, "other", StringComparison.Ordinal);
        File.WriteAllText(CommitFile(1), string.Join('\n', lines));
        Assert.Equal("3,c 4,d", Text());
    }

    [Fact]
    public void A_checkpoint_with_a_bit_changed_gives_the_same_table()
    {
        LoadUntilCheckpoint();
        string expected = State();
        byte[] whole = File.ReadAllBytes(Checkpoint);
        var random = new Random(21);
        for (int position = 0; position < whole.Length; position += random.Next(1, 100))
        {
            Change(position, 1 << random.Next(8));
        }

        // In the footer, what follows a name says whether it is text or a map.
        foreach (string name in (string[])["path", "partitionValues", "schemaString", "appId"])
        {
            int end = whole.AsSpan().IndexOf(Encoding.UTF8.GetBytes(name)) + name.Length;
            Change(end, 0x10);
            Change(end + 2, 0x20);
        }

        void Change(int position, int bit)
        {
            byte[] changed = [.. whole];
            changed[position] ^= (byte)bit;
            File.WriteAllBytes(Checkpoint, changed);
            Assert.True(expected == State(), $"Bit {bit} of byte {position} changed the table.");
        }
    }

    [Theory]
    [InlineData("lakeetl-")]
    [InlineData("lakeetl:load")]
    [InlineData("partitionValues")]
    [InlineData("add")]
    public void Loads_and_upkeep_get_past_a_damaged_checkpoint(string garbled)
    {
        LoadUntilCheckpoint();
        string rows = Text();
        Garble(garbled);
        Vacuum();
        Assert.Equal(rows, Text());
        Assert.NotNull(Load(Request(Rows(Schema, "3,a")) with { LoadId = "load 3" }).Skip);
        Assert.Equal(new RowCounts(0, 1, 0), Upsert(Rows(Schema, "3,b")).Counts);
        new Compaction(Table, Run.Context).Run();
        Assert.Equal(rows.Replace("3,a", "3,b", StringComparison.Ordinal), Text());
    }

    [Fact]
    public void A_damaged_checkpoint_without_its_commits_is_an_error()
    {
        LoadUntilCheckpoint();
        Garble("lakeetl-");
        File.Delete(CommitFile(0));
        Assert.Contains("checkpoint.parquet", Refused(FormatErrors.DamagedFile, () => Text()));
        Refused(FormatErrors.DamagedFile, Vacuum);
    }

    [Fact]
    public void Files_that_went_out_before_the_damage_showed_come_only_once()
    {
        Create(new DeltaField("id", new DeltaPrimitive("long")));
        Array.ForEach(["1", "2", "3"], id => Append(Rows("id:long", id)));
        AddAction[] files = LiveFiles;
        string sidecar = WriteCheckpoint([files[1]], "sidecar.json");
        WriteCheckpoint([Snapshot.Protocol, Snapshot.Metadata, files[0], files[2]]);
        File.AppendAllText(JsonCheckpoint, """{"sidecar":{"path":"sidecar.json"}}""");
        File.AppendAllText(sidecar, """{"add":""");
        Assert.Equal((3, "1 2 3"), (Snapshot.CheckpointVersion, Text()));
    }

    [Fact]
    public void A_vacuum_keeps_a_file_whose_name_a_checkpoint_has_garbled()
    {
        Append(Rows("id:long", "1"));
        WriteCheckpoint([Snapshot.Protocol, Snapshot.Metadata, LiveFiles[0] with { Path = "garbled.parquet" }]);
        Vacuum();
        File.Delete(JsonCheckpoint);
        Assert.Equal("1", Text());
    }

    private string JsonCheckpoint => DeltaLog.FolderOf(Table)
        .Child($"{DeltaLog.List(Table, default).LatestVersion:D20}.checkpoint.{Guid.Empty}.json").Key;

    /// <summary>As JSON, which has no checksums.</summary>
    private string WriteCheckpoint(DeltaAction[] actions, string sidecar = null)
    {
        string path = sidecar is null ? JsonCheckpoint : Run.Write($"t/_delta_log/_sidecars/{sidecar}", "").Root.Key;
        using FileStream file = File.Create(path);
        ActionWriter.WriteLines(actions, file);
        return path;
    }

    private void LoadUntilCheckpoint()
    {
        for (int id = 0; id <= 10; id++)
        {
            SaveMode mode = id == 2 ? SaveMode.Overwrite : SaveMode.Append;
            Load(Request(Rows(Schema, $"{id},a"), mode) with { LoadId = $"load {id}" }, "p");
        }
    }

    private void Garble(string text)
    {
        byte[] bytes = File.ReadAllBytes(Checkpoint);
        bytes[bytes.AsSpan().IndexOf(Encoding.UTF8.GetBytes(text))]++;
        File.WriteAllBytes(Checkpoint, bytes);
    }

    /// <summary>As if every file were old, so that only the log protects it.</summary>
    private void Vacuum()
    {
        Array.ForEach(StoredFiles, file => File.SetLastWriteTimeUtc(Path.Combine(Table.Key, file), DateTime.UnixEpoch));
        new DeltaVacuum(Table, TimeSpan.Zero, Run.Context).Run();
    }

    private string State()
    {
        DeltaSnapshot table = Snapshot;
        IEnumerable<DeltaAction> files = table.FilesAndTombstones(Run.Context).Select(file => file with { DataChange = false });
        DeltaAction[] actions = [table.Protocol, table.Metadata, .. table.Transactions.Values, .. files];
        return string.Join('\n', actions.Select(ActionWriter.Format).Order(StringComparer.Ordinal));
    }
}
