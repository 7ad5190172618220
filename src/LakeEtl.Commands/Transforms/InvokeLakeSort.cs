using System.Collections;
using System.Globalization;
using LakeEtl.Commands.Rows;
using LakeEtl.Engine.Verbs;

namespace LakeEtl.Commands.Transforms;

/// <summary>Sort is no approved verb, and a cmdlet with it would make the module's import warn.</summary>
[Cmdlet(VerbsLifecycle.Invoke, "LakeSort")]
[Alias("Sort-LakeRow")]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class InvokeLakeSort : TransformCmdlet
{
    private SortColumn[] _columns = [];

    [Parameter(Mandatory = true, Position = 0)]
    [Alias("Property")]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public object[] Column { get; set; } = [];

    [Parameter]
    public SwitchParameter Descending { get; set; }

    [Parameter]
    [ValidateRange(0L, long.MaxValue)]
    public long? Top { get; set; }

    [Parameter]
    [ValidateNotNull]
    public CultureInfo Culture { get; set; } = CultureInfo.CurrentCulture;

    [Parameter]
    public SwitchParameter CaseSensitive { get; set; }

    // As after Sort-Object, later script blocks run only when all rows have come.
    private protected override bool PassesRowsOn => false;

    protected override void Begin()
    {
        _columns = Array.ConvertAll(Column, ToSortColumn);

        // .NET makes up a culture for any name that is well formed.
        if (IsBound(nameof(Culture)) && !IsKnown(Culture))
        {
            throw CommandErrors.InvalidArgument.With(
                $"There is no culture '{Culture.Name}'. "
                + "Give a name such as sv-SE; Get-Culture -ListAvailable lists them.");
        }
    }

    private protected override Frame Transform(Frame input) =>
        new SortFrame(input, _columns, Culture) { Top = Top, IgnoresCase = !CaseSensitive };

    private static LakeException InvalidColumn() => CommandErrors.InvalidArgument.With(
        "-Column takes names, or @{ Expression = 'name'; Descending = $true }. "
        + "To sort by a computed value, add it first with Add-LakeColumn.");

    private static bool IsKnown(CultureInfo culture) => Array.Exists(
        CultureInfo.GetCultures(CultureTypes.NeutralCultures),
        known => known.TwoLetterISOLanguageName == culture.TwoLetterISOLanguageName);

    // Sort-Object takes any start of a key's name.
    private static bool IsShortFor(string key, string name) =>
        key.Length > 0 && name.StartsWith(key, StringComparison.OrdinalIgnoreCase);

    private SortColumn ToSortColumn(object column) => Arguments.Unwrap(column) switch
    {
        string name => new SortColumn(name, Descending),
        IDictionary entries => ToSortColumn(Arguments.Entries(entries)),
        _ => throw InvalidColumn(),
    };

    private SortColumn ToSortColumn(IEnumerable<KeyValuePair<string, object?>> entries)
    {
        string? name = null;
        bool isDescending = Descending;
        foreach ((string key, object? value) in entries)
        {
            if (IsShortFor(key, "Expression") && value is string text)
            {
                name = text;
            }
            else if ((IsShortFor(key, "Descending") || IsShortFor(key, "Ascending"))
                && value is bool or int or SwitchParameter)
            {
                isDescending = LanguagePrimitives.IsTrue(value) == IsShortFor(key, "Descending");
            }
            else
            {
                throw InvalidColumn();
            }
        }

        return new SortColumn(name ?? throw InvalidColumn(), isDescending);
    }
}
