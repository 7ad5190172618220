using System.Globalization;
using LakeEtl.Commands.Rows;
using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Commands.Transforms;

[Cmdlet(VerbsData.Convert, "LakeColumn", DefaultParameterSetName = nameof(Type))]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class ConvertLakeColumn : TransformCmdlet
{
    private LakeType? _type;
    private CultureInfo? _culture;
    private ZoneClock? _zone;

    [Parameter(Mandatory = true, Position = 0)]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Column { get; set; } = [];

    // The aliases here keep abbreviations that later parameters would make ambiguous.
    [Parameter(Mandatory = true, Position = 1, ParameterSetName = nameof(Type))]
    [Parameter(Position = 1, ParameterSetName = nameof(FillDown))]
    [Alias("T")]
    public object? Type { get; set; }

    [Parameter]
    [Alias("F")]
    [ValidateNotNullOrEmpty]
    public string? Format { get; set; }

    [Parameter]
    [ValidateNotNull]
    public string? Culture { get; set; }

    [Parameter]
    [ValidateSet(nameof(EpochUnit.Seconds), nameof(EpochUnit.Milliseconds), nameof(EpochUnit.Microseconds),
        nameof(EpochUnit.FileTime))]
    public string? Epoch { get; set; }

    [Parameter]
    [ValidateNotNull]
    public string[] NullValue { get; set; } = [];

    [Parameter]
    [ValidateNotNullOrEmpty]
    public object? TimeZone { get; set; }

    [Parameter]
    [ValidateSet(nameof(AmbiguousTime.Earlier), nameof(AmbiguousTime.Later))]
    public string? Ambiguous { get; set; }

    [Parameter(Mandatory = true, ParameterSetName = nameof(FillDown))]
    public SwitchParameter FillDown { get; set; }

    [Parameter]
    [Alias("A")]
    public override SwitchParameter AsFrame { get; set; }

    protected override void Begin()
    {
        if (Format is not null && Epoch is not null)
        {
            throw CommandErrors.InvalidArgument.With("Give -Format or -Epoch, not both.");
        }

        if (Ambiguous is not null && TimeZone is null)
        {
            throw CommandErrors.InvalidArgument.With(
                "-Ambiguous is for the clock times of a zone. Name that with -TimeZone.");
        }

        string[] needType = [nameof(Format), nameof(Culture), nameof(Epoch), nameof(NullValue), nameof(TimeZone)];
        if (!IsBound(nameof(Type)) && (!FillDown || needType.Any(IsBound)))
        {
            throw CommandErrors.InvalidArgument.With(
                "Give the -Type to convert to. Only -FillDown on its own needs none.");
        }

        _type = IsBound(nameof(Type)) ? Arguments.ToType(Type) : null;
        _culture = Culture is null ? null : Spelling.FindCulture(Culture);
        AmbiguousTime? choice = Ambiguous is null ? null : Enum.Parse<AmbiguousTime>(Ambiguous, ignoreCase: true);
        _zone = Arguments.Unwrap(TimeZone) switch
        {
            null => null,
            TimeZoneInfo zone => new ZoneClock(zone, choice),
            object name => new ZoneClock(ZoneClock.FindZone(Arguments.ToText(name)), choice),
        };
    }

    private protected override Frame Transform(Frame input)
    {
        NamePattern[] columns = Array.ConvertAll(Column, Arguments.ToPattern);
        Frame converted = _type is null ? input : new ConvertFrame(input, columns, _type)
        {
            Origin = Observer,
            Format = Format,
            Culture = _culture,
            Epoch = Epoch is null ? null : Enum.Parse<EpochUnit>(Epoch, ignoreCase: true),
            Zone = _zone,
            NullValues = NullValue,
        };
        return FillDown ? new FillDownFrame(converted, columns) : converted;
    }
}
