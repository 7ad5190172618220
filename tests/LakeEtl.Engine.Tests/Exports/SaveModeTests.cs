using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Formats.Parquet;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Files;

namespace LakeEtl.Engine.Tests.Exports;

public sealed class SaveModeTests : ExportTest
{
    private static readonly TestTable NoColumns = new(LakeSchema.Empty, []);

    [Theory]
    [InlineData("a/b/out.parquet", true)]
    [InlineData("out.PQ", true)]
    [InlineData("out", false)]
    [InlineData("2026.04.14", false)]
    [InlineData("v1.2", false)]
    public void A_name_with_an_extension_is_one_file_and_any_other_a_folder(string name, bool isFile)
    {
        Export(Rows("a1"), Target(name));

        Assert.Equal(isFile, File.Exists(Run.PathOf(name).Key));
        Assert.Matches(isFile ? $"^{name}$" : $"^{name}/part-00000-[0-9a-f]{{32}}.snappy.parquet$", Names()[^1]);
        Assert.Equal(["a1"], Values(name));
    }

    [Fact]
    public void What_exists_stays_a_file_or_a_folder_whatever_its_name()
    {
        Export(Rows("a1"), Target("folder.parquet") with { EndsInSeparator = true });
        Export(Rows("a2"), Target("folder.parquet", SaveMode.Append));
        Run.Write("file", "old");
        Export(Rows("b1"), Target("file", SaveMode.Overwrite));

        Assert.Equal(["a1", "a2"], Values("folder.parquet"));
        Assert.True(File.Exists(Run.PathOf("file").Key));
        AssertRefused(StorageErrors.PathExists, Rows("b2"), Target("file", SaveMode.Overwrite, "key"));
    }

    [Theory]
    [InlineData("t.parquet")]
    [InlineData("t")]
    [InlineData("t", "key")]
    public void Each_mode_treats_existing_data_as_it_says(string name, params string[] partitionBy)
    {
        Export(Rows("a1", "b1"), Target(name, SaveMode.Ignore, partitionBy));
        string[] first = Snapshot();
        var unopened = new ParquetFrame(Source("missing"));

        AssertRefused(StorageErrors.PathExists, unopened, Target(name, SaveMode.ErrorIfExists, partitionBy));
        Export(unopened, Target(name, SaveMode.Ignore, partitionBy));
        Assert.Equal(first, Snapshot());

        Export(Rows("b2", "c2"), Target(name, SaveMode.Overwrite, partitionBy));
        Assert.Equal(["b2", "c2"], Values(name));
        Assert.DoesNotContain(Names(), each => each.Contains("key=a") || each.Contains("lakeetl"));
    }

    [Fact]
    public void Appended_parts_read_back_in_the_order_written()
    {
        string[] values = [.. Enumerable.Range(0, 12).Select(index => $"a{index}")];
        foreach (string value in values)
        {
            Export(Rows(value), Target("t", SaveMode.Append));
        }

        Assert.Equal(values, Values("t"));
    }

    [Fact]
    public void Append_is_refused_where_the_result_could_not_be_read()
    {
        Export(Rows("a1"), Target("one.parquet", SaveMode.Append));
        Export(Rows("a1"), Target("flat"));
        Export(Rows("a1"), Target("keyed", default, "key"));
        Run.Write("text/part-00000.csv.gz", "");

        AssertRefused(ExportErrors.CannotAppend, Rows("a2"), Target("one.parquet", SaveMode.Append));
        AssertRefused(ExportErrors.CannotAppend, Rows("a2"), Target("flat", SaveMode.Append, "key"));
        Assert.Contains("-PartitionBy key", AssertRefused(ExportErrors.CannotAppend, Rows("a2"), Target("keyed", SaveMode.Append)).Message);
        Assert.Contains("CSV", AssertRefused(ExportErrors.CannotAppend, Rows("a2"), Target("text", SaveMode.Append)).Message);
    }

    [Fact]
    public void An_empty_folder_counts_as_none()
    {
        Run.Write("t/.gitkeep", "");
        Export(Rows("a1"), Target("t"));

        Assert.Equal(["a1"], Values("t"));
    }

    [Theory]
    [InlineData("t.parquet")]
    [InlineData("t")]
    [InlineData("t", "key")]
    public void Overwrite_with_no_rows_needs_to_be_allowed(string name, params string[] partitionBy)
    {
        ExportTarget target = Target(name, SaveMode.Overwrite, partitionBy);
        foreach (TestTable empty in new[] { Rows(), NoColumns })
        {
            Export(Rows("a1"), target);
            AssertRefused(WarehouseErrors.EmptyOverwrite, empty, target);

            Export(empty, target with { AllowEmpty = true });
            if (partitionBy.Length == 0)
            {
                AssertSame(empty, Read(name));
            }
            else
            {
                Assert.Equal(["t"], Names());
            }
        }
    }

    [Fact]
    public void No_rows_add_nothing_and_an_empty_pipeline_warns()
    {
        Export(Rows("a1"), Target("t"));
        string[] before = Snapshot();

        Export(Rows(), Target("t", SaveMode.Append));
        Export(NoColumns, Target("new/t.parquet"));

        Assert.Equal(before, Snapshot());
        Assert.Contains("nothing was written", Assert.Single(Run.Warnings));
    }

    [Theory]
    [InlineData("notes.txt")]
    [InlineData("customers.parquet")]
    [InlineData("data_2024.csv")]
    [InlineData("part-1.docx")]
    [InlineData("other/part-00000.parquet")]
    [InlineData("key=a/photo.png")]
    [InlineData("_delta_log/0.json")]
    public void Overwrite_refuses_a_folder_that_holds_anything_but_part_files(string stranger)
    {
        Export(Rows("a1"), Target("t"));
        Run.Write($"t/{stranger}", "mine");

        AssertRefused(ExportErrors.FolderHoldsOtherData, Rows("a2"), Target("t", SaveMode.Overwrite));
    }

    [Fact]
    public void Overwrite_replaces_the_parts_and_markers_of_other_engines_and_leaves_other_hidden_files()
    {
        string[] replaced = ["part-00000-tid-1-c000.snappy.parquet", "_SUCCESS", "_committed_1", ".part-00000.crc", "data_0.csv", "day=1/any.json.gz", "day=1/_SUCCESS"];
        foreach (string name in replaced.Concat([".git/_SUCCESS", "_notes.txt", "day=2/.keep"]))
        {
            Run.Write($"t/{name}", "old");
        }

        Export(Rows("a1"), Target("t", SaveMode.Overwrite));

        Assert.Equal(["t", "t/.git", "t/.git/_SUCCESS", "t/_notes.txt", "t/day=2", "t/day=2/.keep"], Names()[..^1]);
        Assert.Equal(["a1"], Values("t"));
    }

    [Theory]
    [InlineData("t.parquet", SaveMode.Overwrite, 1)]
    [InlineData("t", SaveMode.Overwrite, 1)]
    [InlineData("t", SaveMode.Append, 2)]
    public void A_pipeline_can_write_to_its_own_source(string name, SaveMode mode, int copies)
    {
        Export(Rows("a1", "b1"), Target(name));

        Export(new ParquetFrame(Source(name)), Target(name, mode));

        Assert.Equal(Enumerable.Repeat<string[]>(["a1", "b1"], copies).SelectMany(values => values), Values(name));
    }

    [Theory]
    [InlineData("t.parquet")]
    [InlineData("t")]
    public void Files_that_somebody_else_wrote_are_published_by_the_same_rules(string name)
    {
        Adopt(SaveMode.ErrorIfExists, "a1");
        TestRun.AssertFails(StorageErrors.PathExists, () => Adopt(SaveMode.ErrorIfExists, "a2"));
        TestRun.AssertFails(WarehouseErrors.EmptyOverwrite, () => Adopt(SaveMode.Overwrite));
        Assert.Equal(["a1"], Values(name));

        Adopt(SaveMode.Overwrite, "a3");
        Assert.Equal(["a3"], Values(name));
        Assert.DoesNotContain(Names(), each => each.Contains('_'));

        void Adopt(SaveMode mode, params string[] values) => FileExport.Run(
            Target(name, mode), new ParquetFormat(default), LakeSchema.Empty, folder =>
        {
            Write(Path.Combine(folder.Key, "part-00000-tid-7.parquet"), Rows(values));
            Run.Write(Path.Combine(folder.Key, "_SUCCESS"), "");
            return values.Length;
        }, Run.Context);
    }

    [Fact]
    public void Parts_are_cut_by_size_without_losing_a_batch()
    {
        Batch[] batches = [.. Enumerable.Range(0, 5).Select(index => Rows($"a{index}").Batches[0])];

        Batch[][] parts = [.. FileParts.Split(batches, batches[0].ByteCount * 2).Select(part => part.ToArray())];

        Assert.Equal([batches[..2], batches[2..4], batches[4..]], parts);
    }
}
