using System.Globalization;
using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Tests.Loads;

/// <summary>
/// Applies random sequences of loads to a table of any kind and to <see cref="ModelTable"/>, and holds the rows, the
/// counts, the errors and the counts of -WhatIf to the model's. LAKEETL_TEST_SEQUENCES sets how many.
/// </summary>
/// <param name="request">Names the table, with any options of its kind.</param>
/// <param name="read">The table's rows.</param>
internal sealed class LoadTrial(ITableStore store, LoadRequest request, Frame read, TestRun run)
{
    private const int LoadsInSequence = 20;

    private readonly ModelTable _model = new();

    public static IEnumerable<int> Seeds(int first, int usualCount) => Enumerable.Range(
        first,
        int.TryParse(Environment.GetEnvironmentVariable("LAKEETL_TEST_SEQUENCES"), CultureInfo.InvariantCulture, out int count) ? count : usualCount);

    public static void Run(IWarehouse warehouse, LoadRequest request, int seed, TestRun run) =>
        new LoadTrial(warehouse, request, new TableFrame(warehouse, request.Table, null), run).Run(seed);

    /// <summary>The table must not exist yet.</summary>
    public void Run(int seed)
    {
        var loads = new RandomLoads(seed);
        for (int step = 1; step <= LoadsInSequence; step++)
        {
            ModelLoad load = loads.Next(_model);
            string place = $"Seed {seed}, load {step}: {load}\nonto {string.Join(',', _model.Columns)}: {Text(_model.Rows)}\n";
            ModelOutcome expected = _model.Apply(load);
            if (expected.Counts is { } counts && step % 2 == 0)
            {
                string dryRun = store.DryRun(RequestFor(load), run.Context)[^1];
                Expect($"-- RowsInserted {counts.Inserted}, RowsUpdated {counts.Updated}, RowsDeleted {counts.Deleted}", dryRun, place);
            }

            Load(load, expected, place);
            if (_model.Exists)
            {
                TestTable found = run.Read(read);
                Expect(Text(_model.Rows), Text(found.Rows.Select(row => found.Schema.Names.Zip(row, KeyValuePair.Create<string, string?>).ToDictionary())), place);
            }
        }
    }

    private static void Expect(string expected, string found, string place) =>
        Assert.True(expected == found, $"{place}Expected {expected}\nbut got  {found}");

    private string Text(IEnumerable<ModelRow> rows) => string.Join(' ', rows
        .Select(row => string.Join(',', _model.Columns.Select(name => row.GetValueOrDefault(name) ?? "NULL")))
        .Order(StringComparer.Ordinal));

    private void Load(ModelLoad load, ModelOutcome expected, string place)
    {
        try
        {
            LoadResult result = store.Load(RequestFor(load), run.Context);
            string wanted = expected.Refusals is [var refusal, ..] ? refusal.Name : $"{expected.Counts}";
            Expect(wanted, result.Skip is null ? $"{result.Counts}" : "", place);
        }
        catch (LakeException error)
        {
            Assert.True(expected.Refusals.Contains(error.Id), $"{place}Got {error.Id.Name}: {error.Message}");
        }
    }

    private LoadRequest RequestFor(ModelLoad load) => request with
    {
        Input = TestTable.Of(
            string.Join(',', load.Columns.Select(column => $"{column.Name}:{column.Type}")),
            [.. load.Rows.Select(row => row.Values.ToArray())]),
        Mode = load.Mode,
        Key = load.Key,
        Where = load.Where?.Condition,
        Latest = load.Latest,
        SkipNull = load.SkipNull,
        AllowEmpty = load.AllowEmpty,
        SchemaChange = load.Evolves ? SchemaChange.Evolve : SchemaChange.Fail,
        MaxDeletePercent = load.MaxDeletePercent,
        LoadId = load.LoadId,
    };
}
