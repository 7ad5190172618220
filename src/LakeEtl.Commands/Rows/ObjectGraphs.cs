using System.Collections;
using System.Data;

namespace LakeEtl.Commands.Rows;

/// <summary>
/// Copies the .NET objects that are nested in a record into plain trees. An object may lead to a whole document or
/// machine, so one whose graph has a circle or no near end keeps only its plain properties, with a warning.
/// </summary>
internal sealed class ObjectGraphs(ObjectNotes notes)
{
    private const int MostObjects = 10_000;

    // Remembered, so that a huge graph is tried once and not for every row.
    private readonly HashSet<(string Column, Type Type)> _endless = [];
    private readonly HashSet<object> _ancestors = new(ReferenceEqualityComparer.Instance);
    private string _column = "";
    private int _objectsLeft;

    private bool HasGivenUp => _objectsLeft < 0;

    /// <summary>
    /// Whether a nested value is XML or a container that a script filled, which is taken whole or refused.
    /// </summary>
    public static bool IsData(object value) =>
        value is PSObject or NestedRecord or DataRow or DataRowView or DataTable or IEnumerable;

    /// <param name="depth">The level of nesting that the object itself makes.</param>
    public object Copy(object value, string column, int depth)
    {
        _column = column;
        if (!_endless.Contains((column, value.GetType())))
        {
            _objectsLeft = MostObjects;
            object? tree = CopyPart(value, depth);
            if (!HasGivenUp)
            {
                return tree!;
            }

            _endless.Add((column, value.GetType()));
        }

        return PlainProperties(value);
    }

    private static bool IsLeaf(object? value) =>
        ObjectText.IsNull(value) || ObjectText.IsScalar(Arguments.Unwrap(value)!);

    private static bool IsListOfPlainValues(object? value) =>
        Arguments.Unwrap(value) is IList items
        && items.Cast<object?>().All(item => item is null || ObjectText.IsPlain(Arguments.Unwrap(item)!));

    private object? CopyPart(object? wrapped, int depth)
    {
        object? value = Arguments.Unwrap(wrapped);
        if (ObjectText.IsNull(value) || ObjectText.IsPlain(value!))
        {
            return value;
        }

        _objectsLeft--;
        if (ObjectText.IsScalar(value!))
        {
            return value;
        }

        if (HasGivenUp || depth >= Limits.Depth - 1 || !_ancestors.Add(value!))
        {
            _objectsLeft = -1;
            return null;
        }

        try
        {
            return CopyNested(value!, depth + 1);
        }
        finally
        {
            _ancestors.Remove(value!);
        }
    }

    private object CopyNested(object value, int depth)
    {
        if (ObjectFields.ItemsOf(value) is { } items)
        {
            return items.Cast<object?>().TakeWhile(_ => !HasGivenUp).Select(item => CopyPart(item, depth)).ToList();
        }

        // What holds a resource, as a service or a thread does, asks the system for each object that it leads to.
        if (value is IDisposable && !IsData(value))
        {
            return PlainProperties(value);
        }

        IEnumerable<ObjectField> fields = ObjectFields.Of(value).TakeWhile(_ => !HasGivenUp);
        return new NestedRecord([.. fields.Select(field => field with { Value = CopyPart(field.Value, depth) })]);
    }

    private NestedRecord PlainProperties(object value)
    {
        var kept = new List<ObjectField>();
        foreach (ObjectField field in ObjectFields.Of(value))
        {
            if (IsLeaf(field.Value) || IsListOfPlainValues(field.Value))
            {
                kept.Add(field);
            }
            else
            {
                notes.AddCutShort(_column);
            }
        }

        return new NestedRecord(kept);
    }
}
