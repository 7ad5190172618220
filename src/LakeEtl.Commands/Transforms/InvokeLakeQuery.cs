using System.Collections;
using LakeEtl.Commands.Rows;
using LakeEtl.Engine.Sql.Queries;

namespace LakeEtl.Commands.Transforms;

[Cmdlet(VerbsLifecycle.Invoke, "LakeQuery")]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class InvokeLakeQuery : TransformCmdlet
{
    private const long SmallestMemoryLimit = 64L * 1024 * 1024;

    private readonly List<GatheredFrame> _gathered = [];
    private readonly Dictionary<string, Column> _parameters = new(ColumnNames.Comparer);

    [Parameter(Mandatory = true, Position = 0)]
    public string Query { get; set; } = "";

    [Parameter]
    public IDictionary? Table { get; set; }

    [Parameter]
    public IDictionary? Parameter { get; set; }

    [Parameter]
    [ValidateRange(SmallestMemoryLimit, long.MaxValue)]
    public long? MemoryLimit { get; set; }

    // A query makes new rows of all that came, as Group-Object does.
    private protected override bool PassesRowsOn => false;

    private protected override Func<string, bool>? WantedColumns =>
        new QueryFrame(Query, new Dictionary<string, Frame>(), _parameters).FindColumnsRead(Run);

    protected override void Begin()
    {
        foreach ((string name, object? value) in Arguments.Entries(Parameter))
        {
            _parameters[name.TrimStart('@', '$')] = SingleValue.ToColumn(name, value, Run);
        }
    }

    private protected override Frame Transform(Frame input)
    {
        var tables = new Dictionary<string, Frame>(ColumnNames.Comparer);
        if (MyInvocation.ExpectingInput || IsBound(nameof(InputObject)))
        {
            tables[QueryFrame.InputTable] = input;
        }

        foreach ((string name, object? rows) in Arguments.Entries(Table))
        {
            if (name.Length == 0 || !tables.TryAdd(name, ToFrame(name, rows)))
            {
                throw CommandErrors.InvalidArgument.With(
                    $"-Table can't have a table named '{name}': each needs a name of its own, "
                    + $"and piped rows are already '{QueryFrame.InputTable}'.");
            }
        }

        return new QueryFrame(Query, tables, _parameters) { MemoryLimit = MemoryLimit };
    }

    protected override void Release()
    {
        base.Release();
        if (!IsKeptByUser)
        {
            _gathered.ForEach(frame => frame.Dispose());
        }
    }

    private Frame ToFrame(string name, object? rows)
    {
        switch (rows)
        {
            case LakeFrame frame:
                return (Frame)frame.EngineFrame;
            case string or ScriptBlock:
                throw CommandErrors.InvalidArgument.With(
                    $"The table '{name}' must be rows or a frame, "
                    + $"such as -Table @{{ {name} = Import-LakeCsv ./file.csv -AsFrame }}.");
            default:
                _gathered.Add(new GatheredFrame(WantedColumns) { Origin = Observer });
                _gathered[^1].Add(rows, Run);
                return _gathered[^1];
        }
    }
}
