using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Sql.Queries;
using LakeEtl.Engine.Tables.Delta.Reading;
using static LakeEtl.Engine.Clusters.Sql.SparkSql;

namespace LakeEtl.Engine.Clusters.Sql;

/// <summary>
/// Turns a plan into one query. A step's columns, and the errors about them, come from the step itself.
/// </summary>
internal sealed class PlanCompiler(ClusterFrame source, RunContext run)
{
    private const string RunsInDuckDb = "The query is therefore DuckDB's SQL, not Spark's";

    private readonly ScriptValues _values = new(source);

    /// <summary>Why <see cref="Compile"/> gave null.</summary>
    public LocalStep? Obstacle { get; private set; }

    public SparkQuery? Compile(Frame plan, ReadRequest request) => plan.OnBehalf(
        context => plan switch
        {
            ClusterFrame { Import: FileFrame files } import => SparkImport.Compile(import, files, request, context),
            ClusterFrame { Import: DeltaFrame delta } import =>
                SparkDeltaImport.Compile(import, delta, request, context),
            QueryFrame query => CompileQuery(query, context),
            StepFrame step => CompileStep(step, request, context),
            _ => throw new InvalidOperationException($"{plan} has a runner, but no input."),
        },
        run);

    private static SparkQuery CompileSelection(SelectFrame select, SparkQuery input, LakeSchema output)
    {
        string[] columns = [.. input.Columns];
        IEnumerable<string> chosen = select
            .Choose(input.Schema, input.Omitted)
            .Select(choice => ValueAt(choice.Path));
        return input.Select(output, chosen);

        string ValueAt(ColumnPath path)
        {
            (string value, LakeField field) = (columns[path.ColumnIndex], input.Schema[path.ColumnIndex]);
            foreach (int step in path.Steps.Skip(1))
            {
                field = field.Type.Fields[step];
                value += $".{Name(field.Name)}";
            }

            return value;
        }
    }

    private static bool ChangesStruct(StepFrame step, SparkQuery input, LakeSchema output) => step switch
    {
        SelectFrame select => select.ExcludedFields(input.Schema, input.Omitted).Any(),
        RenameFrame or ComputedRenameFrame =>
            !output.Select(field => field.Type).SequenceEqual(input.Schema.Select(field => field.Type)),
        ConvertFrame convert => convert.Choose(input.Schema, input.Omitted).Any(path => !path.IsWholeColumn),
        _ => false,
    };

    private static SparkQuery CompileExpansion(ExpandFrame expand, SparkQuery query)
    {
        foreach ((int index, LakeSchema before, LakeSchema after) in expand.Resolve(query.Schema, query.Omitted)!)
        {
            List<string> columns = [.. query.Columns];
            string expanded = columns[index];
            LakeType type = before[index].Type;
            columns.RemoveAt(index);
            if (type.Kind == LakeKind.List)
            {
                columns.Insert(index, "e.item");
                query = query.Select(after, columns, $" LATERAL VIEW OUTER explode({expanded}) e AS item");
            }
            else
            {
                columns.InsertRange(index, type.Fields.Names.Select(name => $"{expanded}.{Name(name)}"));
                query = query.Select(after, columns);
            }
        }

        return query;
    }

    private SparkQuery? CompileStep(StepFrame step, ReadRequest request, RunContext context)
    {
        SparkQuery? input = Compile(step.Input, step.RequestOfInput(request));
        if (input is null || (input == SparkQuery.Nothing && step.NeedsInput))
        {
            return input;
        }

        if (step is AddColumnFrame script and not (ConstantColumnFrame or CopiedColumnFrame))
        {
            return Stop(step, $"Spark can't run the script block of the column '{script.Name}'");
        }

        if (step is FilterFrame)
        {
            return Stop(step, "Spark can only narrow the rows down for a condition, which has PowerShell's meaning");
        }

        if (step is not (SelectFrame or RenameFrame or ComputedRenameFrame or ConvertFrame
            or ConstantColumnFrame or ExpandFrame))
        {
            return Stop(step, "Spark can't run this step");
        }

        if (step is ExpandFrame opening && opening.Resolve(input.Schema, input.Omitted) is null)
        {
            return Stop(step, "Spark can't find the columns in JSON text as LakeEtl does, nor open pairs or a path");
        }

        using BatchStream output = step.ApplyToNoRows(input.Schema, input.Omitted, context);
        if (ChangesStruct(step, input, output.Schema))
        {
            return Stop(step, "the step changes a field inside a struct");
        }

        SparkQuery? query = step switch
        {
            SelectFrame select => CompileSelection(select, input, output.Schema),
            ConvertFrame convert => CompileConversion(convert, input),
            ConstantColumnFrame constant => CompileConstant(constant, input, output.Schema, context),
            ExpandFrame expand => CompileExpansion(expand, input),
            _ => input.Select(output.Schema, input.Columns),
        };
        return query is null ? null : query with { Omitted = output.OmittedColumns };
    }

    private SparkQuery? CompileConversion(ConvertFrame convert, SparkQuery input)
    {
        var conversion = new ConversionStep(convert, input);
        return conversion.FindObstacle() is { } reason ? Stop(convert, reason) : conversion.Compile();
    }

    private SparkQuery? CompileConstant(
        ConstantColumnFrame constant, SparkQuery input, LakeSchema output, RunContext context)
    {
        if (constant.Value.Type.IsNested)
        {
            return Stop(constant, $"the value of the column '{constant.Name}' is a list or a record");
        }

        string literal = _values.AsLiteral(constant.Name, constant.Value, context);
        IEnumerable<string> columns = output.Names
            .Select(name => name == constant.Name ? literal : SparkQuery.Column(name));
        return input.Select(output, columns);
    }

    private SparkQuery? CompileQuery(QueryFrame query, RunContext context)
    {
        var step = new QueryStep(query, source, _values, context);
        foreach ((string name, Frame frame) in query.Tables.Where(table => step.Mentions(table.Key)))
        {
            if (!IsOnSameCluster(frame))
            {
                return Stop(query, $"the table '{name}' is not on that cluster. {RunsInDuckDb}");
            }

            SparkQuery? table = Compile(frame, ReadRequest.Everything);
            bool isEmptyInput = table == SparkQuery.Nothing && name == QueryFrame.InputTable;
            if (table is null || isEmptyInput)
            {
                return table;
            }

            step.AddTable(name, table);
        }

        foreach ((string name, Column value) in query.Parameters)
        {
            if (value.Type.IsNested)
            {
                return Stop(query, $"the parameter '{name}' is a list or a record. {RunsInDuckDb}");
            }
        }

        return step.Compile();
    }

    private bool IsOnSameCluster(Frame frame) =>
        frame.Runner is ClusterFrame other && other.Cluster.Info.Id == source.Cluster.Info.Id;

    private SparkQuery? Stop(Frame step, string reason)
    {
        Obstacle = new LocalStep(step, reason);
        return null;
    }
}
