using System.Collections;
using System.Collections.Specialized;
using System.Reflection;
using LakeEtl.Commands.Rows;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Commands.Expressions;

/// <summary>Opens a script's hashtable to lookups from any thread. Null where a lookup could run script.</summary>
internal static class ScriptTables
{
    private const BindingFlags Hidden = BindingFlags.Instance | BindingFlags.NonPublic;

    // .NET publishes neither. Without one, PowerShell does the lookups in that kind of table.
    private static readonly PropertyInfo? ComparerOfHashtable =
        typeof(Hashtable).GetProperty("EqualityComparer", Hidden);

    private static readonly FieldInfo? ComparerOfOrdered =
        typeof(OrderedDictionary).GetField("_comparer", Hidden);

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
            : new LookupTable(label, sample, key => Plain(table[key])) { TakesNumbers = table is Hashtable };
    }

    /// <summary>For <c>$table.ContainsKey($key)</c>, which an ordered table lacks.</summary>
    public static LookupTable? OfPresence(object? value, string label) => Open(value) is Hashtable table
        ? new LookupTable($"{label}.ContainsKey", true, key => table.ContainsKey(key)) { TakesNumbers = true }
        : null;

    // A synchronized table is there for other threads to change. ConvertFrom-Json has a class of its own.
    private static IDictionary? Open(object? value) => Arguments.Unwrap(value) switch
    {
        Hashtable { IsSynchronized: false } table when IsBuiltIn(table) && ComparerOfHashtable is not null
            && IsBuiltIn(ComparerOfHashtable.GetValue(table)) => table,
        OrderedDictionary table when IsBuiltIn(table) && ComparerOfOrdered is not null
            && IsBuiltIn(ComparerOfOrdered.GetValue(table)) => table,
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
