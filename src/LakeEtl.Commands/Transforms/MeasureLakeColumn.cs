using LakeEtl.Commands.Rows;
using LakeEtl.Engine.Data.Spilling;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Transforms;

[Cmdlet(VerbsDiagnostic.Measure, "LakeColumn")]
[OutputType(typeof(LakeColumnMeasure))]
public sealed class MeasureLakeColumn : RowInputCmdlet
{
    private NamePattern[] _columns = [];

    [Parameter(Position = 0)]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Column { get; set; } = ["*"];

    private protected override Func<string, bool> WantedColumns => name => SelectFrame.Reads(name, _columns, []);

    protected override void Begin() => _columns = Array.ConvertAll(Column, Arguments.ToPattern);

    private protected override void End(Frame input)
    {
        LakeSchema schema;
        Dictionary<string, ColumnSummary>? summaries;

        // A database measures whole columns only.
        TableFrame? table =
            Column.Any(name => name.Contains('.', StringComparison.Ordinal)) ? null : input as TableFrame;
        var request = new ReadRequest(Limit: table is null ? null : 0);
        using (BatchStream stream = new SelectFrame(input, _columns, []).Open(request, Run))
        {
            schema = stream.Schema;
            summaries = table is null ? RowMeasure.Of(stream, Run) : null;
        }

        summaries ??= MeasureTable(table!, schema);
        foreach (LakeField field in schema)
        {
            ColumnSummary column = summaries[field.Name];
            WriteObject(new LakeColumnMeasure
            {
                Name = field.Name,
                Type = field.Type.ToString(),
                Rows = column.Rows,
                Nulls = column.Nulls,
                Minimum = column.Minimum is null ? null : ClrValues.Get(column.Minimum, 0),
                Maximum = column.Maximum is null ? null : ClrValues.Get(column.Maximum, 0),
                MaxLength = column.MaxLength,
                MaxBytes = column.MaxBytes,
                Distinct = column.Spread.Distinct,
                Distribution = column.Spread.Bars,
            });
        }
    }

    /// <summary>Only the columns that the database can't measure are read.</summary>
    private Dictionary<string, ColumnSummary> MeasureTable(TableFrame table, LakeSchema schema)
    {
        var summaries = new Dictionary<string, ColumnSummary>(
            table.Measure(ColumnChoice.Of(schema.Names), Run), ColumnNames.Comparer);
        WriteVerbose($"The database measured {summaries.Count} of {schema.Count} columns.");
        NamePattern[] rest =
            [.. schema.Names.Where(name => !summaries.ContainsKey(name)).Select(name => new NamePattern(name))];
        if (rest.Length > 0)
        {
            using BatchStream rows = new SelectFrame(table, rest, []).Open(ReadRequest.Everything, Run);
            return summaries.Concat(RowMeasure.Of(rows, Run)).ToDictionary(ColumnNames.Comparer);
        }

        return summaries;
    }
}
