using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Upkeep;

namespace LakeEtl.Engine.Tests.Delta;

/// <summary>New files have plain paths. The first releases wrote escaped ones, which delta-rs respells.</summary>
public sealed class PathSpellingTests : DeltaTest
{
    private const string Schema = "id:long,p:string";

    [Theory]
    [InlineData("p", "Oslo-1.x_", "year=2024/p=Oslo-1.x_/")]
    [InlineData("p", null, "year=2024/p=__HIVE_DEFAULT_PARTITION__/")]
    [InlineData("p", "New York", "year=2024/")]
    [InlineData("p", "+,&()@;!$", "year=2024/")]
    [InlineData("p", "a/b%", "year=2024/")]
    [InlineData("p", "Zürich", "year=2024/")]
    [InlineData("größe", "a", "year=2024/")]
    public void A_new_file_lies_only_in_folders_that_need_no_escaping(string column, string value, string folder)
    {
        Append(TestTable.Of($"id:long,year:long,`{column}`:string", ["1", "2024", value]), "year", column);
        Assert.StartsWith($"{folder}lakeetl-", Assert.Single(LiveFiles).Path);
        Assert.Equal($"1,2024,{value ?? "NULL"}", Text());
    }

    [Fact]
    public void Old_and_new_paths_serve_one_partition()
    {
        Array.ForEach([1, 2, 3], id => AddAsReleased(id));
        Append(InNewYork(4));
        Assert.Equal(new RowCounts(0, 1, 0), Upsert(Rows(Schema, "1,Oslo")).Counts);
        Assert.StartsWith("p=New%20York/", (string)Assert.Single(Logged("remove"))["path"]);
        Assert.Equal(1, new Compaction(Table, Run.Context).Run());
        Assert.Equal(4, Vacuum());
        Assert.Equal("1,Oslo 2,New York 3,New York 4,New York", Text());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_file_that_was_removed_in_another_spelling_stays_removed(bool isInCheckpoint)
    {
        (AddAction gone, AddAction kept) = (AddAsReleased(1), AddAsReleased(2));
        RemoveAction removal = RemoveAsDeltaRs(gone);
        if (isInCheckpoint)
        {
            CheckpointAsDeltaRs(gone, kept, removal);
        }

        Assert.Equal("2,New York", Text());
        Assert.Equal(1, Vacuum());
        Assert.Equal(new RowCounts(1, 0, 0), Upsert(InNewYork(1)).Counts);
        new Compaction(Table, Run.Context).Run();
        Assert.Equal("1,New York 2,New York", Text());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_next_load_sets_delta_rs_right_with_one_checkpoint(bool isInCheckpoint)
    {
        AddAction gone = AddAsReleased(1);
        RemoveAction removal = RemoveAsDeltaRs(gone);
        if (isInCheckpoint)
        {
            CheckpointAsDeltaRs(gone, removal);
        }

        Append(InNewYork(2));
        long version = Snapshot.Version;
        Append(InNewYork(3));
        Assert.Equal(version, Snapshot.CheckpointVersion);
    }

    private static TestTable InNewYork(int id) => TestTable.Of(Schema, [$"{id}", "New York"]);

    private AddAction AddAsReleased(int id)
    {
        Append(InNewYork(id), "p");
        AddAction written = LiveFiles[^1];
        Directory.CreateDirectory(Table.Child("p=New York").Key);
        File.Move(Table.Child(written.Path).Key, Table.Child($"p=New York/{written.Path}").Key);
        string log = CommitFile(Snapshot.Version);
        File.WriteAllText(
            log, File.ReadAllText(log).Replace(written.Path, $"p=New%20York/{written.Path}", StringComparison.Ordinal));
        return LiveFiles[^1];
    }

    private RemoveAction RemoveAsDeltaRs(AddAction file)
    {
        RemoveAction removal = file.ToRemove(0) with { Path = Uri.UnescapeDataString(file.Path) };
        Commit(removal);
        return removal;
    }

    private void CheckpointAsDeltaRs(params FileAction[] files)
    {
        string name = $"{Snapshot.Version:D20}.checkpoint.{Guid.Empty}.json";
        DeltaAction[] state = [Snapshot.Protocol, Snapshot.Metadata, .. files];
        using FileStream file = File.Create(DeltaLog.FolderOf(Table).Child(name).Key);
        ActionWriter.WriteLines(state, file);
    }

    private int Vacuum()
    {
        Array.ForEach(StoredFiles, file => File.SetLastWriteTimeUtc(Path.Combine(Table.Key, file), DateTime.UnixEpoch));
        var vacuum = new DeltaVacuum(Table, TimeSpan.Zero, Run.Context);
        vacuum.Run();
        return vacuum.Files.Count;
    }
}
