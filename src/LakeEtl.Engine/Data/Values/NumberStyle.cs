using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// How a column's numbers are written: enough to tell whether a type's text form gives the same text.
/// </summary>
public struct NumberStyle
{
    private int _fewestDecimals;
    private int _mostDecimals;
    private int _mostPaddedDecimals;

    // Each is the first number of its kind, or null.
    private string? _withFewestDecimals;
    private string? _withMostDecimals;
    private string? _irregular;
    private string? _unlikeDouble;

    public void Add(scoped ReadOnlySpan<byte> text, scoped in NumberText number)
    {
        int decimals = number.WrittenDecimals;
        if (decimals < 0)
        {
            _irregular ??= Example(text);
        }
        else if (decimals < _fewestDecimals || decimals > _mostDecimals || _withFewestDecimals is null)
        {
            AddDecimals(decimals, Example(text));
        }

        if (decimals > number.Scale)
        {
            _mostPaddedDecimals = Math.Max(_mostPaddedDecimals, decimals);
            _unlikeDouble ??= Example(text);
        }
        else if (_unlikeDouble is null && (decimals < 0 || number.IsFarFromOne) && !IsShortestDouble(text, number))
        {
            _unlikeDouble = Example(text);
        }
    }

    /// <summary>True if adding an ordinary <see cref="PlainNumber"/> would change nothing.</summary>
    [MethodImpl(Compile.Inline)]
    internal readonly bool Knows(int decimals, int scale) =>
        _withFewestDecimals is not null && decimals >= _fewestDecimals && decimals <= _mostDecimals
        && (decimals <= _mostPaddedDecimals || decimals == scale);

    public void Merge(NumberStyle later)
    {
        if (later is { _withFewestDecimals: { } fewest, _withMostDecimals: { } most })
        {
            AddDecimals(later._fewestDecimals, fewest);
            AddDecimals(later._mostDecimals, most);
        }

        _mostPaddedDecimals = Math.Max(_mostPaddedDecimals, later._mostPaddedDecimals);
        _irregular ??= later._irregular;
        _unlikeDouble ??= later._unlikeDouble;
    }

    /// <summary>The result is null if that number type writes every number as it was written.</summary>
    public readonly LostSpelling? LostAs(LakeType type)
    {
        string? example = type.Kind switch
        {
            LakeKind.Double => _unlikeDouble,
            _ when _irregular is not null => _irregular,
            _ when _fewestDecimals != type.Scale => _withFewestDecimals,
            _ when _mostDecimals != type.Scale => _withMostDecimals,
            _ => null,
        };
        return example is null ? null : new LostSpelling(example)
        {
            IsPlainNumber = true,

            // Many programs write every whole double as 12.0.
            MayBeCode = _irregular is not null || _mostPaddedDecimals > 1,

            // Where all are padded to one number of decimals, each number has one spelling.
            MayMerge = _irregular is not null || _mostPaddedDecimals > _fewestDecimals,
        };
    }

    private static string Example(ReadOnlySpan<byte> text) =>
        DataErrors.Excerpt(Encoding.UTF8.GetString(text[..Math.Min(text.Length, 100)]));

    private static bool IsShortestDouble(scoped ReadOnlySpan<byte> text, scoped in NumberText number)
    {
        Span<byte> shortest = stackalloc byte[32];
        return number.ToDouble().TryFormat(shortest, out int length, default, CultureInfo.InvariantCulture)
            && text.SequenceEqual(shortest[..length]);
    }

    private void AddDecimals(int decimals, string example)
    {
        if (_withFewestDecimals is null || decimals < _fewestDecimals)
        {
            (_fewestDecimals, _withFewestDecimals) = (decimals, example);
        }

        if (_withMostDecimals is null || decimals > _mostDecimals)
        {
            (_mostDecimals, _withMostDecimals) = (decimals, example);
        }
    }
}
