using System.Reflection;

namespace LakeEtl.Commands.Rows;

/// <summary>Finds what <c>Add-Member</c> put on an object, without listing all its other members.</summary>
internal static class AddedMembers
{
    private static readonly Func<object, IEnumerable<PSMemberInfo>?> Finder = CreateFinder();

    private delegate bool TryGetMembers<TMembers>(object target, out TMembers? members);

    /// <summary>Null if nothing was added.</summary>
    public static IEnumerable<PSMemberInfo>? Of(object target) => Finder(target);

    private static Func<object, IEnumerable<PSMemberInfo>?> CreateFinder()
    {
        MethodInfo? lookup = PrivateMembers.Objects.FindAddedMembers;
        if (lookup?.GetParameters() is not [_, { IsOut: true } members])
        {
            return target => PSObject.AsPSObject(target).Members
                .Where(member => member.IsInstance && member is not (PSProperty or PSMethod));
        }

        return (Func<object, IEnumerable<PSMemberInfo>?>)typeof(AddedMembers)
            .GetMethod(nameof(Bind), BindingFlags.Static | BindingFlags.NonPublic)!
            .MakeGenericMethod(members.ParameterType.GetElementType()!)
            .Invoke(null, [lookup])!;
    }

    private static Func<object, IEnumerable<PSMemberInfo>?> Bind<TMembers>(MethodInfo lookup)
        where TMembers : class, IEnumerable<PSMemberInfo>
    {
        TryGetMembers<TMembers> tryGet = lookup.CreateDelegate<TryGetMembers<TMembers>>();
        return target => tryGet(target, out TMembers? members) ? members : null;
    }
}
