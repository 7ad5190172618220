using System.Collections;
using System.Globalization;
using System.Text.RegularExpressions;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Commands.Expressions;

/// <summary>
/// Turns a script's values into the constants and patterns of an expression. Null where none is exact.
/// </summary>
internal static class ScriptConstants
{
    public static Func<object, Type, object?> Converter { get; } = Convert;

    public static bool IsConstantType(Type? type) =>
        type == typeof(bool) || type == typeof(int) || type == typeof(long) || type == typeof(double)
        || type == typeof(decimal) || type == typeof(string) || type == typeof(Guid)
        || type == typeof(DateTime) || type == typeof(DateTimeOffset) || type == typeof(TimeSpan);

    /// <summary>PowerShell's conversion, or null where it fails.</summary>
    public static object? Convert(object value, Type type) =>
        LanguagePrimitives.TryConvertTo(value, type, CultureInfo.InvariantCulture, out object? result) ? result : null;

    public static Expression? Of(object? value, string? label = null) =>
        IsList(Arguments.Unwrap(value)) ? OfList((IEnumerable)Arguments.Unwrap(value)!, label) : OfScalar(value, label);

    /// <summary>As <see cref="Of"/>, but a number may remember how it was typed, as a command's arguments do.</summary>
    public static Constant? OfArgument(object? value) =>
        OfScalar(Arguments.Unwrap(value), label: null) is { } constant
            ? constant with { HasOwnSpelling = HasOwnSpelling(value) }
            : null;

    public static TextPattern? ToWildcard(Constant text, bool ignoresCase)
    {
        if (text.Value is not string written)
        {
            return null;
        }

        try
        {
            var pattern = new WildcardPattern(written, ignoresCase ? WildcardOptions.IgnoreCase : WildcardOptions.None);

            // The first match parses the pattern, and fixes the culture.
            pattern.IsMatch("");
            return new LikePattern(text, ignoresCase, pattern.IsMatch);
        }
        catch (WildcardPatternException)
        {
            return null;
        }
    }

    public static MatchPattern? ToRegex(Constant text, bool ignoresCase)
    {
        try
        {
            RegexOptions options = ignoresCase ? RegexOptions.IgnoreCase : RegexOptions.None;
            return text.Value is string written
                ? new MatchPattern(text, ignoresCase, new Regex(written, options))
                : null;
        }
        catch (ArgumentException)
        {
            return null;
        }
    }

    // Enumerating any other kind of collection could run code, or use it up.
    private static bool IsList(object? value) =>
        value is Array or ArrayList
        || (value?.GetType() is { IsGenericType: true } type
            && type.GetGenericTypeDefinition() is var kind
            && (kind == typeof(List<>) || kind == typeof(HashSet<>)));

    private static ConstantList? OfList(IEnumerable items, string? label)
    {
        var constants = new List<Constant>();
        foreach (object? item in items)
        {
            if (OfScalar(item, label: null) is not { } constant)
            {
                return null;
            }

            constants.Add(constant);
        }

        return new ConstantList(constants) { Label = label };
    }

    private static Constant? OfScalar(object? value, string? label)
    {
        object? plain = Arguments.Unwrap(value);
        bool isExact = plain switch
        {
            null => true,
            string text => IsWellFormed(text),
            _ => IsConstantType(plain.GetType()) && !HasOwnSpelling(value),
        };
        return isExact ? new Constant(plain) { Label = label, Converter = Converter } : null;
    }

    private static bool IsWellFormed(string text) =>
        !text.AsSpan().ContainsAnyInRange('\uD800', '\uDFFF') || ValueText.TryWriteString(text, new ByteBuffer());

    public static bool HasOwnSpelling(object? value) =>
        value is PSObject wrapper && Arguments.ToText(wrapper) != Arguments.ToText(wrapper.BaseObject);
}
