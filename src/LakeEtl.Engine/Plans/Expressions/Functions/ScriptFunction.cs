namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>What a method, property, cast or operator does to one row, given these sorts of value.</summary>
/// <param name="Name">As <see cref="FunctionCall.Name"/> has it.</param>
/// <param name="Run">Gives the row its result. If it returns false or throws, the row is left to PowerShell.</param>
internal sealed record ScriptFunction(string Name, Sort[] Parameters, Sort Result, Func<Invocation, bool> Run)
{
    /// <summary>The type of the <see cref="FunctionCall.Option"/> that it needs, if any.</summary>
    public Type? Option { get; init; }

    /// <summary>Otherwise a row with a null among its arguments is left to PowerShell.</summary>
    public bool TakesNull { get; init; }

    /// <summary>Whether it has a result for all the values that it takes.</summary>
    public bool IsTotal { get; init; }

    /// <summary>A quicker way for all the values of its one argument. It gives null where it can't be used.</summary>
    public Func<Column, Column?>? RunOnColumn { get; init; }

    public bool Suits(FunctionCall call, Operand[] arguments) =>
        (Option?.IsInstanceOfType(call.Option) ?? call.Option is null)
        && arguments.Length == Parameters.Length
        && arguments.Zip(Parameters).All(pair => Takes(pair.First.Sort, pair.Second));

    private bool Takes(Sort given, Sort wanted) => given == wanted || (TakesNull && given == Sort.Null);
}
