using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;
using LakeEtl.Commands.Rows;

namespace LakeEtl.Commands.Effects;

/// <summary>
/// Looks inside lists, hashtables, custom objects and a script's own classes, without running any script.
/// </summary>
internal static class ObjectContent
{
    // A lookup table may hold millions of rows. All of its entries count, but only so many are opened in turn.
    private const int MostOpened = 10_000;

    /// <summary>Whether two names for the value could see each other's changes.</summary>
    public static bool CanChange(object? value) =>
        Arguments.Unwrap(value) is not (null or string or ValueType or ScriptBlock or Type or Regex or Uri or Version);

    /// <summary>The objects that can change, among the value and all that it holds.</summary>
    public static IEnumerable<object> ChangeablePartsOf(object? value) => PartsOf(value).Where(CanChange)!;

    /// <summary>A number that changes with the content.</summary>
    public static int DigestOf(object? value)
    {
        var digest = new HashCode();
        foreach (object? part in PartsOf(value))
        {
            digest.Add(part is string or ValueType ? part.GetHashCode() : RuntimeHelpers.GetHashCode(part));
        }

        return digest.ToHashCode();
    }

    private static IEnumerable<object?> PartsOf(object? value)
    {
        var opened = new HashSet<object>(ReferenceEqualityComparer.Instance);
        var waiting = new Queue<IEnumerable>();
        waiting.Enqueue(new[] { value });
        while (waiting.TryDequeue(out IEnumerable? items))
        {
            foreach (object? item in items)
            {
                object? part = Arguments.Unwrap(item);
                yield return part;
                if (opened.Count < MostOpened && CanChange(part) && opened.Add(part!))
                {
                    waiting.Enqueue(ItemsOf(part!));
                }
            }
        }
    }

    private static IEnumerable ItemsOf(object value) => value switch
    {
        // Other threads may be changing these.
        ICollection { IsSynchronized: true } => Array.Empty<object>(),
        _ when value.GetType().Namespace == "System.Collections.Concurrent" => Array.Empty<object>(),
        LakeRow { Cells: { } cells } => cells.Select(RowLayout.ValueIn),
        PSObject record => record.Properties.OfType<PSNoteProperty>().Select(note => note.Value),
        PSReference reference => new[] { reference.Value },
        StringBuilder text => new[] { text.Length },
        IDictionary entries => entries.Keys.Cast<object>().Concat(entries.Values.Cast<object>()),
        ICollection items => items,
        IEnumerable items when IsSet(items) => items,
        _ when value.GetType().Assembly.IsDynamic => FieldsOf(value),
        _ => Array.Empty<object>(),
    };

    public static bool IsSet(object? value) => value is not null && Array.Exists(
        value.GetType().GetInterfaces(),
        type => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(ISet<>));

    private static IEnumerable<object?> FieldsOf(object instance)
    {
        const BindingFlags Own =
            BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;
        for (Type? type = instance.GetType(); type is { Assembly.IsDynamic: true }; type = type.BaseType)
        {
            foreach (FieldInfo field in type.GetFields(Own))
            {
                yield return field.GetValue(instance);
            }
        }
    }
}
