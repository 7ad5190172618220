using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>A function's view of the present row of a batch: its arguments by position, and the results.</summary>
internal sealed class Invocation(FunctionCall call, Series[] arguments, SeriesBuilder results)
{
    private readonly Series[] _withNulls = Array.FindAll(arguments, argument => argument.MayHaveNulls);

    public FunctionCall Call => call;

    public SeriesBuilder Results => results;

    public int Row { get; set; }

    /// <summary>The script's culture, which flows to the threads that work for it.</summary>
    public CultureInfo Culture { get; } = CultureInfo.CurrentCulture;

    /// <inheritdoc cref="ScriptText.SearchesByBytes"/>
    public bool SearchesByBytes { get; } = ScriptText.SearchesByBytes(CultureInfo.CurrentCulture);

    /// <inheritdoc cref="ScriptText.HasAsciiCasing"/>
    public bool HasAsciiCasing { get; } = ScriptText.HasAsciiCasing(CultureInfo.CurrentCulture);

    [MethodImpl(Compile.Inline)]
    public bool HasNull()
    {
        foreach (Series argument in _withNulls)
        {
            if (argument.IsNull(Row))
            {
                return true;
            }
        }

        return false;
    }

    public bool IsNull(int argument) => arguments[argument].IsNull(Row);

    public object? Value(int argument) => arguments[argument].ValueAt(Row);

    /// <inheritdoc cref="Series.TextAt"/>
    public ReadOnlySpan<byte> Bytes(int argument) => arguments[argument].TextAt(Row);

    public string Text(int argument) =>
        arguments[argument] is ConstantSeries constant ? constant.Text : Encoding.UTF8.GetString(Bytes(argument));

    public Number Number(int argument) => arguments[argument].NumberAt(Row);

    /// <summary>Null for a fraction, or a number that is too large.</summary>
    public int? Whole(int argument) =>
        Number(argument) is { Kind: NumberKind.Int or NumberKind.Long, Bits: >= int.MinValue and <= int.MaxValue } whole
            ? (int)whole.Bits
            : null;

    /// <inheritdoc cref="Series.ClockAt"/>
    public DateTime Clock(int argument) => arguments[argument].ClockAt(Row);

    public TimeSpan Span(int argument) => new(Number(argument).Bits);

    /// <summary>For an index past the end of a list, which is null unless strict mode makes it an error.</summary>
    public bool AddMissingItem() => !call.IsStrict && results.AddNull();
}
