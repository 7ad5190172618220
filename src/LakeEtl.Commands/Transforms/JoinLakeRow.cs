using System.Collections;
using LakeEtl.Commands.Rows;
using LakeEtl.Engine.Verbs;

namespace LakeEtl.Commands.Transforms;

[Cmdlet(VerbsCommon.Join, "LakeRow")]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class JoinLakeRow : TransformCmdlet
{
    private RowsArgument? _right;
    private JoinOptions _options = null!;

    [Parameter(Mandatory = true, Position = 0)]
    [AllowNull]
    [AllowEmptyCollection]
    public object? Right { get; set; }

    [Parameter(Mandatory = true, Position = 1)]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public object[] On { get; set; } = [];

    [Parameter]
    [ValidateSet("Inner", "Left", "Right", "Full", "Semi", "Anti")]
    public string Kind { get; set; } = nameof(JoinKind.Inner);

    [Parameter]
    public SwitchParameter Unique { get; set; }

    [Parameter]
    [ValidateNotNull]
    public string Prefix { get; set; } = "";

    [Parameter]
    public SwitchParameter CaseSensitive { get; set; }

    private protected override IEnumerable<Func<Frame, Frame>> LaterSteps =>
        [left => new JoinFrame(left, _right!.Frame, _options)];

    protected override void Begin()
    {
        _options = new JoinOptions([.. On.SelectMany(ColumnsOf)], Enum.Parse<JoinKind>(Kind, ignoreCase: true))
        {
            IgnoresCase = !CaseSensitive,
            IsRightUnique = Unique,
            Prefix = Prefix,
        };
        _right = new RowsArgument(Right, nameof(Right), wants: null, this, Run);
        if (Right is null)
        {
            WriteWarning(
                "-Right is $null, so no row matches and the result has none of the right's columns. "
                + "Check its variable. A frame from -AsFrame keeps its columns even when it has no rows.");
        }
    }

    private protected override Frame Transform(Frame input) => input;

    protected override void Release()
    {
        base.Release();
        if (!IsKeptByUser)
        {
            _right?.Dispose();
        }
    }

    private static IEnumerable<JoinColumn> ColumnsOf(object key) => Arguments.Unwrap(key) switch
    {
        string name => [new JoinColumn(name, name)],
        IDictionary { Count: > 0 } pairs when Arguments.Entries(pairs).All(pair => pair.Value is string) =>
            Arguments.Entries(pairs).Select(pair => new JoinColumn(pair.Key, (string)pair.Value!)),
        _ => throw CommandErrors.InvalidArgument.With(
            "-On takes the names of columns that both sides have, or @{ left = 'right' } where they differ. "
            + "To join on a computed value, add it first with Add-LakeColumn."),
    };
}
