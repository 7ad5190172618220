using System.Collections.Specialized;
using System.Reflection;
using static LakeEtl.Commands.PrivateMembers;

namespace LakeEtl.Commands.Rows;

/// <summary>
/// Reads a custom object that has nothing but note properties, as most piped objects do. <c>PSObject.Properties</c>
/// would build a new collection for each, which costs more than all else that is done with its values.
/// </summary>
/// <remarks>On a PowerShell that lacks one of these members, no object counts as such, which is always right.</remarks>
internal sealed class NoteReader
{
    private static readonly Func<PSObject, bool>? IsDeserialized = Flag<PSObject>(Objects.IsDeserialized);
    private static readonly Func<PSMemberInfo, bool>? IsHidden = Flag<PSMemberInfo>(Objects.IsHidden);

    private string[]? _checkedTypeNames;
    private bool _typeAddsProperties;

    /// <summary>Adds the object's fields to an empty list, or leaves it empty and returns false.</summary>
    public bool TryRead(object? input, List<ObjectField> fields)
    {
        if (input is not PSObject { ImmediateBaseObject: PSCustomObject } record
            || record is LakeRow
            || IsDeserialized?.Invoke(record) != false
            || IsHidden is null
            || Objects.Members?.GetValue(record) is not { } members
            || Objects.Entries.Of(members) is not OrderedDictionary entries
            || TypeAddsProperties(record))
        {
            return false;
        }

        for (int i = 0; i < entries.Count; i++)
        {
            var member = (PSMemberInfo)entries[i]!;
            if (IsHidden(member))
            {
                continue;
            }

            if (member.GetType() != typeof(PSNoteProperty))
            {
                fields.Clear();
                return false;
            }

            fields.Add(new ObjectField(member.Name, member.Value));
        }

        return true;
    }

    private static Func<T, bool>? Flag<T>(PropertyInfo? property) =>
        property is { GetMethod: { } getter } && property.PropertyType == typeof(bool)
            ? getter.CreateDelegate<Func<T, bool>>()
            : null;

    private static bool AddsProperties(string[] typeNames)
    {
        var empty = new PSObject();
        if (typeNames.Length > 0)
        {
            empty.TypeNames.Clear();
            Array.ForEach(typeNames, empty.TypeNames.Add);
        }

        return empty.Properties.Any();
    }

    // A type name can bring properties, through Update-TypeData. Objects that follow one another mostly share theirs.
    private bool TypeAddsProperties(PSObject record)
    {
        if (Objects.TypeNames is null)
        {
            return true;
        }

        IList<string> names = Objects.TypeNames.GetValue(record) as IList<string> ?? Array.Empty<string>();
        if (!AreChecked(names))
        {
            _checkedTypeNames = [.. names];
            _typeAddsProperties = AddsProperties(_checkedTypeNames);
        }

        return _typeAddsProperties;
    }

    private bool AreChecked(IList<string> names)
    {
        if (_checkedTypeNames?.Length != names.Count)
        {
            return false;
        }

        for (int i = 0; i < _checkedTypeNames.Length; i++)
        {
            if (_checkedTypeNames[i] != names[i])
            {
                return false;
            }
        }

        return true;
    }
}
