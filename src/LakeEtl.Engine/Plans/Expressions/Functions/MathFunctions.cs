namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>The methods of <c>[math]</c>, each in the overload that PowerShell picks for the row's numbers.</summary>
internal static class MathFunctions
{
    public static IEnumerable<ScriptFunction> All =>
    [
        Rounding("Floor", Math.Floor, Math.Floor),
        Rounding("Ceiling", Math.Ceiling, Math.Ceiling),
        Rounding("Truncate", Math.Truncate, Math.Truncate),
        Rounding("Round", Math.Round, Math.Round),
        Method("Round", 2, call => Round(call, call.Whole(1), MidpointRounding.ToEven)),
        Method("Round", 1, call => Round(call, 0, Mode(call))) with { Option = typeof(MidpointRounding) },
        Method("Round", 2, call => Round(call, call.Whole(1), Mode(call))) with { Option = typeof(MidpointRounding) },
        new("[math]::Round", [Sort.Number, Sort.Number, Sort.Text], Sort.Number, call =>
            call.Text(2).Equals(nameof(MidpointRounding.AwayFromZero), StringComparison.OrdinalIgnoreCase)
            && call.Results.Add(Round(call, call.Whole(1), MidpointRounding.AwayFromZero))),

        Method("Abs", 1, call => Absolute(call.Number(0))),
        Method("Sign", 1, call => Number.Of(Math.Sign(call.Number(0).AsDouble))),
        Extreme("Min", Math.Min, Math.Min, Math.Min),
        Extreme("Max", Math.Max, Math.Max, Math.Max),

        OnDouble("Sqrt", Math.Sqrt),
        OnDouble("Exp", Math.Exp),
        OnDouble("Log", Math.Log),
        OnDouble("Log10", Math.Log10),
        Method("Pow", 2, call => Number.Of(Math.Pow(call.Number(0).AsDouble, call.Number(1).AsDouble))),
    ];

    private static ScriptFunction Method(string name, int count, Func<Invocation, Number> run)
    {
        Sort[] numbers = [.. Enumerable.Repeat(Sort.Number, count)];
        return new($"[math]::{name}", numbers, Sort.Number, call => call.Results.Add(run(call)));
    }

    private static ScriptFunction OnDouble(string name, Func<double, double> run) =>
        Method(name, 1, call => Number.Of(run(call.Number(0).AsDouble)));

    // A whole number is rounded as a decimal.
    private static ScriptFunction Rounding(
        string name, Func<double, double> ofDouble, Func<decimal, decimal> ofDecimal) =>
        Method(name, 1, call => call.Number(0) is var value && value.Kind == NumberKind.Double
            ? Number.Of(ofDouble(value.AsDouble))
            : Number.Of(ofDecimal(value.AsDecimal)));

    private static MidpointRounding Mode(Invocation call) => (MidpointRounding)call.Call.Option!;

    private static Number Round(Invocation call, int? digits, MidpointRounding mode) => call.Number(0) switch
    {
        _ when digits is null => Number.Unknown,
        { Kind: NumberKind.Double } value => Number.Of(Math.Round(value.AsDouble, digits.Value, mode)),
        var value => Number.Of(Math.Round(value.AsDecimal, digits.Value, mode)),
    };

    private static Number Absolute(Number value) => value.Kind switch
    {
        NumberKind.Int => Number.Of(Math.Abs((int)value.Bits)),
        NumberKind.Long => Number.Of(Math.Abs(value.Bits)),
        NumberKind.Double => Number.Of(Math.Abs(value.AsDouble)),
        _ => Number.Of(Math.Abs(value.Exact)),
    };

    // The first number chooses the overload, so [math]::Max(0, 2.5) is 2.
    private static ScriptFunction Extreme(
        string name,
        Func<long, long, long> ofWhole,
        Func<double, double, double> ofDoubles,
        Func<decimal, decimal, decimal> ofDecimals) => Method(name, 2, call =>
        {
            Number first = call.Number(0);
            Number second = call.Number(1).ConvertTo(first.Kind);
            return second.Kind switch
            {
                NumberKind.Int or NumberKind.Long => first with { Bits = ofWhole(first.Bits, second.Bits) },
                NumberKind.Double => Number.Of(ofDoubles(first.AsDouble, second.AsDouble)),
                _ => Number.Of(ofDecimals(first.Exact, second.Exact)),
            };
        });
}
