using System.Collections;
using System.Data;
using LakeEtl.Commands.Expressions;
using LakeEtl.Commands.Rows;

namespace LakeEtl.Commands.Transforms;

[Cmdlet(VerbsCommon.Select, "LakeColumn")]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class SelectLakeColumn : TransformCmdlet
{
    private readonly List<CalculatedColumn> _calculated = [];
    private readonly Dictionary<CalculatedColumn, ComputedColumn> _scripts = [];
    private readonly List<NamePattern> _columns = [];
    private NamePattern[] _excluded = [];

    [Parameter(Position = 0)]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public object[] Column { get; set; } = ["*"];

    [Parameter]
    [ValidateNotNull]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Exclude { get; set; } = [];

    [Parameter]
    [ValidateNotNull]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Optional { get; set; } = [];

    private protected override Func<string, bool> WantedColumns =>
        name => SelectFrame.Reads(name, _columns, _excluded)
            || _calculated.Exists(column => column.MayRead(name) || ColumnPath.LeadsInto(column.Source ?? "", name));

    private protected override IEnumerable<RowScript> Scripts => _scripts.Values.Select(column => column.Script);

    private protected override ArrivalNeed NeedAtArrival =>
        _scripts.Count > 0 ? ArrivalNeed.TheObject : ArrivalNeed.None;

    private protected override Action<IReadOnlyList<ObjectField>> RecordListener => fields =>
    {
        foreach (ComputedColumn column in _scripts.Values)
        {
            column.Compute(fields);
        }
    };

    protected override void Begin()
    {
        foreach (object argument in Column)
        {
            AddColumn(argument);
        }

        foreach (string name in Optional)
        {
            AddOptional(name);
        }

        _excluded = Array.ConvertAll(Exclude, ToPattern);
    }

    private protected override Frame Transform(Frame input)
    {
        Frame rows = Optional.Length == 0 ? input : new OptionalColumnsFrame(input, Optional);
        for (int i = 0; i < _calculated.Count; i++)
        {
            CalculatedColumn column = _calculated[i];
            rows = column.Source is { } source
                ? new CopiedColumnFrame(rows, column.WorkName, source) { StandsForSource = IsOnlyCopied(source) }
                : _scripts[column].AddTo(rows, column.WorkName, replaces: false, Order, unseen: i);

            // Only the last step gets its origin when the plan is written.
            rows.Origin = Observer;
        }

        rows = new SelectFrame(rows, _columns, _excluded) { Optional = Optional };
        return _calculated.Count == 0
            ? rows
            : new RenameFrame(rows, _calculated.ToDictionary(column => column.WorkName, column => column.Name));
    }

    protected override void Release()
    {
        base.Release();
        foreach (ComputedColumn script in _scripts.Values.Where(_ => !IsKeptByUser))
        {
            script.Dispose();
        }
    }

    /// <summary>Null where the input holds several records, or is a row already.</summary>
    private PSObject? PipedObject() =>
        Arguments.Unwrap(InputObject) is null or IList or DataTable or LakeFrame or LakeRow
            ? null
            : PSObject.AsPSObject(InputObject);

    private bool Keeps(string name) => SelectFrame.Keeps(name, _columns, _excluded);

    private bool IsOnlyCopied(string name) =>
        !ColumnPath.RootsOf(name).Any(Keeps)
            && _calculated.Count(column => ColumnPath.RootsOf(name).Any(column.MayRead)) == 1;

    private void AddColumn(object argument)
    {
        if (CalculatedColumn.From(argument, _columns.Count) is not { } column)
        {
            _columns.Add(ToPattern(Arguments.ToText(argument)));
            return;
        }

        _calculated.Add(column);
        _columns.Add(new NamePattern(column.WorkName));
        if (column.Block is not null)
        {
            _scripts[column] = new ComputedColumn(this, column.Name, column.Block, PipedObject);
        }
    }

    /// <summary>It goes last, unless -Column has it too.</summary>
    private void AddOptional(string name)
    {
        if (string.IsNullOrWhiteSpace(name) || name.Contains('*', StringComparison.Ordinal))
        {
            throw CommandErrors.InvalidArgument.With(
                $"-Optional takes whole names, and '{name}' is none. Name each column.");
        }

        _columns.Add(new NamePattern(name));
    }

    /// <summary>Wildcards are for the input's columns only.</summary>
    private NamePattern ToPattern(string text)
    {
        NamePattern pattern = Arguments.ToPattern(text);
        return pattern.Wildcard is { } matches
            ? pattern with
            {
                Wildcard = name => matches(name) && !_calculated.Exists(column => column.WorkName == name),
            }
            : pattern;
    }
}
