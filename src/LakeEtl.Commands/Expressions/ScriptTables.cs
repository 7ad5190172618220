using System.Collections;
using System.Collections.Specialized;
using LakeEtl.Commands.Rows;
using LakeEtl.Engine.Plans.Expressions;
using static LakeEtl.Commands.PrivateMembers;

namespace LakeEtl.Commands.Expressions;

/// <summary>Opens a script's hashtable to lookups from any thread. Null where a lookup could run script.</summary>
internal static class ScriptTables
{
    /// <summary>For <c>$table[$key]</c>.</summary>
    public static LookupTable? OfValues(object? value, string label)
    {
        if (Open(value) is not { } table)
        {
            return null;
        }

        object? sample = Plain(table.Values.Cast<object?>().FirstOrDefault(each => each is not null));
        return sample == LookupTable.InDoubt
            ? null
            : new LookupTable(label, sample, key => Plain(table[key]))
            {
                TakesNumbers = table is Hashtable,
                OtherKeyType = type => OtherKeyType(table, type),
            };
    }

    /// <summary>For <c>$table.ContainsKey($key)</c>, which an ordered table lacks.</summary>
    public static LookupTable? OfPresence(object? value, string label) => Open(value) is Hashtable table
        ? new LookupTable($"{label}.ContainsKey", true, key => table.ContainsKey(key))
        {
            TakesNumbers = true,
            OtherKeyType = type => OtherKeyType(table, type),
        }
        : null;

    private static string? OtherKeyType(IDictionary table, Type given)
    {
        IEnumerable<Type> types = table.Keys.Cast<object>().Select(key => (Arguments.Unwrap(key) ?? key).GetType());
        return table.Count == 0 || types.Contains(given)
            ? null
            : LanguagePrimitives.ConvertTypeNameToPSTypeName(types.First().FullName);
    }

    // A synchronized table is there for other threads to change. ConvertFrom-Json has a class of its own.
    private static IDictionary? Open(object? value) => Arguments.Unwrap(value) switch
    {
        Hashtable { IsSynchronized: false } table when IsBuiltIn(table) && Comparers.OfHashtable is not null
            && IsBuiltIn(Comparers.OfHashtable.GetValue(table)) => table,
        OrderedDictionary table when IsBuiltIn(table) && Comparers.OfOrdered is not null
            && IsBuiltIn(Comparers.OfOrdered.GetValue(table)) => table,
        _ => null,
    };

    private static bool IsBuiltIn(object? value) =>
        value?.GetType().Assembly is not { } home
        || home == typeof(Hashtable).Assembly || home == typeof(OrderedDictionary).Assembly
        || home == typeof(PSObject).Assembly;

    /// <summary>The bare value, unless it is more than that to a script or to inference.</summary>
    private static object? Plain(object? value)
    {
        object? bare = Arguments.Unwrap(value);
        bool isPlain = bare is null
            || (ScriptConstants.IsConstantType(bare.GetType())
                && ValueOrigins.Of(bare) is null
                && (value is not PSObject || (!HasAddedMembers(value) && !ScriptConstants.HasOwnSpelling(value))));
        return isPlain ? bare : LookupTable.InDoubt;
    }

    private static bool HasAddedMembers(object value) => AddedMembers.Of(value)?.Any() == true;
}
