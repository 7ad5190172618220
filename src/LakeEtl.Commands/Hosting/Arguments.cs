using System.Collections;
using System.Net;
using System.Security;

namespace LakeEtl.Commands;

/// <summary>Turns what scripts pass to loosely typed parameters into what the engine takes.</summary>
internal static class Arguments
{
    public static object? Unwrap(object? value) =>
        value is PSObject { BaseObject: not PSCustomObject } wrapper ? wrapper.BaseObject : value;

    public static NamePattern ToPattern(string text) => WildcardPattern.ContainsWildcardCharacters(text)
        ? new NamePattern(text, Matcher(text))
        : new NamePattern(text);

    /// <summary>A type's name, or a .NET type such as <c>[long]</c>.</summary>
    public static LakeType ToType(object? type) => TypeSyntax.Parse(Unwrap(type) is Type clr ? clr.Name : ToText(type));

    public static LakeSchema ToSchema(IDictionary? types) =>
        new(Entries(types).Select(entry => new LakeField(entry.Key, ToType(entry.Value))));

    public static IEnumerable<KeyValuePair<string, object?>> Entries(IDictionary? dictionary)
    {
        for (IDictionaryEnumerator? entries = dictionary?.GetEnumerator(); entries is not null && entries.MoveNext();)
        {
            yield return new(ToText(entries.Key), Unwrap(entries.Value));
        }
    }

    /// <summary>The text of a SecureString, a PSCredential's password or a string.</summary>
    public static string ToSecret(object value, string parameter) => Unwrap(value) switch
    {
        string text => text,
        SecureString secure => new NetworkCredential("", secure).Password,
        PSCredential credential => credential.GetNetworkCredential().Password,
        _ =>
            throw CommandErrors.InvalidArgument.With($"-{parameter} takes a SecureString, a PSCredential or a string."),
    };

    public static string ToText(object? value) => LanguagePrimitives.ConvertTo<string>(value);

    // A name such as "a[" is no valid wildcard, but it can still be somebody's column or file.
    private static Func<string, bool>? Matcher(string text)
    {
        var pattern = new WildcardPattern(text, WildcardOptions.IgnoreCase | WildcardOptions.CultureInvariant);
        try
        {
            pattern.IsMatch("");
            return pattern.IsMatch;
        }
        catch (WildcardPatternException)
        {
            return null;
        }
    }
}
