using System.Globalization;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>The casts, which know no culture, and <c>ToString</c>, which goes by the current one.</summary>
internal static class Casts
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    private static readonly Sort[] Formattable = [Sort.Number, Sort.DateTime, Sort.Instant, Sort.Time, Sort.Guid];

    public static IEnumerable<ScriptFunction> All =>
    [
        .. ToNumber("[int]", NumberKind.Int, typeof(int)),
        .. ToNumber("[long]", NumberKind.Long, typeof(long)),
        .. ToNumber("[double]", NumberKind.Double, typeof(double)),
        .. ToNumber("[decimal]", NumberKind.Decimal, typeof(decimal)),

        Cast("[datetime]", Sort.DateTime, Sort.DateTime, call => call.Results.AddValue(call.Value(0))),
        Cast("[datetime]", Sort.Text, Sort.DateTime, call =>
            DateTime.TryParse(call.Text(0), Invariant, out DateTime time) && call.Results.AddValue(time)),
        Cast("[datetimeoffset]", Sort.Instant, Sort.Instant, call => call.Results.AddValue(call.Value(0))),
        Cast("[datetimeoffset]", Sort.Text, Sort.Instant, call =>
            DateTimeOffset.TryParse(call.Text(0), Invariant, out DateTimeOffset time) && call.Results.AddValue(time)),
        Cast("[guid]", Sort.Text, Sort.Guid, call =>
            Guid.TryParse(call.Text(0), out Guid id) && call.Results.AddValue(id)),

        .. Formattable.Concat([Sort.Text, Sort.Bool]).SelectMany(ToText),
        .. Formattable.SelectMany(ToFormattedText),
    ];

    private static ScriptFunction Cast(string name, Sort from, Sort to, Func<Invocation, bool> run) =>
        new(name, [from], to, run) { Option = typeof(Func<object, Type, object?>) };

    private static IEnumerable<ScriptFunction> ToNumber(string name, NumberKind kind, Type type)
    {
        return
        [
            Cast(name, Sort.Number, Sort.Number, FromNumber) with { TakesNull = true },
            Cast(name, Sort.Bool, Sort.Number, FromNumber) with { TakesNull = true },
            Cast(name, Sort.Text, Sort.Number, FromText) with { TakesNull = true },
        ];

        bool FromNumber(Invocation call) => call.Results.Add(call.Number(0).ConvertTo(kind));

        bool FromText(Invocation call)
        {
            Number plain = call.Number(0);
            if (plain.Kind == kind || (plain.IsWhole && !call.Bytes(0).StartsWith("-0"u8)))
            {
                return call.Results.Add(plain.ConvertTo(kind));
            }

            // PowerShell's conversion is slow to fail, so it gets only what looks like a number.
            return (call.Bytes(0).IsEmpty || double.TryParse(call.Bytes(0), NumberStyles.Float, Invariant, out _))
                && ((Func<object, Type, object?>)call.Call.Option!)(call.Text(0), type) is { } converted
                && call.Results.AddValue(converted);
        }
    }

    private static IEnumerable<ScriptFunction> ToText(Sort from) =>
    [
        Cast("[string]", from, Sort.Text, call => call.Results.Add(call.Bytes(0)))
            with { TakesNull = true, IsTotal = true, RunOnColumn = KeepWholeText },
        new(".ToString", [from], Sort.Text, call => call.Results.Add(Convert.ToString(call.Value(0), call.Culture))),
    ];

    private static Column? KeepWholeText(Column values) =>
        values is { Type.Kind: LakeKind.String, NullCount: 0 } ? values : null;

    private static IEnumerable<ScriptFunction> ToFormattedText(Sort from)
    {
        return
        [
            new(".ToString", [from, Sort.Text], Sort.Text, Format),
            new(".ToString", [from, Sort.Text], Sort.Text, Format) { Option = typeof(CultureInfo) },
        ];

        static bool Format(Invocation call) => call.Results.Add(
            ((IFormattable)call.Value(0)!).ToString(call.Text(1), call.Call.Option as CultureInfo ?? call.Culture));
    }
}
