using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>The table of all functions, and the one loop that runs any of them on a batch.</summary>
public static class ScriptFunctions
{
    private static readonly ILookup<string, ScriptFunction> ByName = TextFunctions.All
        .Concat(TimeFunctions.All)
        .Concat(MathFunctions.All)
        .Concat(Casts.All)
        .ToLookup(function => function.Name, StringComparer.OrdinalIgnoreCase);

    /// <summary>Whether a <see cref="FunctionCall"/> of this name runs on batches for any types.</summary>
    public static bool Has(string name) => ByName.Contains(name);

    /// <summary>Null if no function of that name takes these sorts of value.</summary>
    internal static Operand? Bind(FunctionCall call, params Operand[] arguments)
    {
        if (ByName[call.Name].FirstOrDefault(each => each.Suits(call, arguments)) is not { } function)
        {
            return null;
        }

        bool hasOnlyConstantsBeside = arguments.Skip(1).All(IsValue);
        bool decidesNulls = function.TakesNull
            || (hasOnlyConstantsBeside && (call.PassesNull || IsValue(arguments[0])));
        bool doubtsOnlyNulls = function is { IsTotal: true, TakesNull: false } && hasOnlyConstantsBeside;

        // Trim gives the very same string if there is nothing to trim, and so may a cast.
        bool mayKeepValue = arguments[0].Sort == function.Result && (function.Result == Sort.Text || call.IsCast);
        return SeriesBuilder.OperandOf(function.Result, Read) with
        {
            IsTotal = function.IsTotal && decidesNulls && Array.TrueForAll(arguments, argument => argument.IsTotal),
            Probe = doubtsOnlyNulls ? Probe : null,
            Origins = mayKeepValue ? arguments[0].Origins : [],
        };

        static bool IsValue(Operand argument) => argument.Constant is { Value: not null };

        Series Probe(Batch batch, Verdict[] marks) =>
            MarkNulls(call, (arguments[0].Probe ?? arguments[0].Read)(batch, marks), marks);

        Series Read(Batch batch, Verdict[] marks)
        {
            Series[] values = Array.ConvertAll(arguments, argument => argument.Read(batch, marks));
            if (values[0] is StoredSeries stored && function.RunOnColumn?.Invoke(stored.Column) is { } whole)
            {
                return MarkNulls(call, new StoredSeries(whole), marks);
            }

            var invocation = new Invocation(call, values, new SeriesBuilder(function.Result, marks.Length));
            RunAll(function, invocation, marks);
            return invocation.Results.Build();
        }
    }

    private static Series MarkNulls(FunctionCall call, Series values, Verdict[] marks)
    {
        bool hasDoubts = values.MayHaveNulls && !call.PassesNull;
        for (int row = 0; hasDoubts && row < marks.Length; row++)
        {
            marks[row] |= values.IsNull(row) ? Verdict.Undecided : Verdict.None;
        }

        return values;
    }

    [MethodImpl(Compile.AtOnce)]
    private static void RunAll(ScriptFunction function, Invocation invocation, Verdict[] marks)
    {
        for (int row = 0; row < marks.Length; row++)
        {
            invocation.Row = row;
            if (marks[row] != Verdict.None || !TryRun(function, invocation))
            {
                marks[row] |= Verdict.Undecided;
                invocation.Results.AddNull();
            }
        }
    }

    [MethodImpl(Compile.AtOnce)]
    private static bool TryRun(ScriptFunction function, Invocation invocation)
    {
        if (!function.TakesNull && invocation.HasNull())
        {
            return invocation.Call.PassesNull && invocation.IsNull(0) && invocation.Results.AddNull();
        }

        try
        {
            return function.Run(invocation);
        }
        catch (Exception error) when (error is ArgumentException or ArithmeticException or FormatException)
        {
            // PowerShell raises the error in its own words, if the script comes to this part at all.
            return false;
        }
    }
}
