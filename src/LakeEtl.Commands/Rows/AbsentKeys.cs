using System.Reflection;
using System.Reflection.Emit;
using static LakeEtl.Commands.PrivateMembers;

namespace LakeEtl.Commands.Rows;

/// <summary>
/// Lets a script read, as null, a key that this map lacks and others in its column have, and assign to it. Strict mode
/// would refuse that, though it allows it of a struct. The key is not listed, so it stays absent.
/// </summary>
/// <remarks>
/// Generated for the same reason as <see cref="LazyMembers"/>. Without it, a map is a plain custom object.
/// </remarks>
internal static class AbsentKeys
{
    private const string GeneratedName = "LakeEtl.Maps";

    private static readonly Action<LakeRow>? Attacher = Generate();

    /// <summary>Call it before the map has any member.</summary>
    public static void Attach(LakeRow map) => Attacher?.Invoke(map);

    /// <summary>The end of the generated indexer.</summary>
    public static PSMemberInfo? OrAbsent(PSMemberInfo? found, LakeRow map, string name)
    {
        if (found is not null)
        {
            return found;
        }

        HashSet<string> known = ((MapLayout)map.Layout).KnownKeys;
        lock (known)
        {
            return known.Contains(name) ? new Absent(map, name) : null;
        }
    }

    private static Action<LakeRow>? Generate()
    {
        if (Objects.Members is not { } members
            || Objects.Collection is not { } collection
            || Objects.NewCollection is not { } baseConstructor
            || Objects.Indexer is not { IsVirtual: true } indexer)
        {
            return null;
        }

        TypeBuilder type = LazyMembers.DefineModule(GeneratedName)
            .DefineType($"{GeneratedName}.Members", TypeAttributes.Sealed, collection);
        FieldBuilder map = type.DefineField("_map", typeof(LakeRow), FieldAttributes.Private);
        DefineAttach(type, DefineConstructor(type, baseConstructor, map), members);
        DefineIndexer(type, indexer, map);
        try
        {
            return type.CreateType().GetMethod(nameof(Attach))!.CreateDelegate<Action<LakeRow>>();
        }
        catch (TypeLoadException)
        {
            return null;
        }
    }

    // Members(map) { _map = map; }
    private static ConstructorBuilder DefineConstructor(
        TypeBuilder type, ConstructorInfo baseConstructor, FieldInfo map)
    {
        ConstructorBuilder constructor =
            type.DefineConstructor(MethodAttributes.Private, CallingConventions.Standard, [typeof(LakeRow)]);
        ILGenerator code = constructor.GetILGenerator();
        code.Emit(OpCodes.Ldarg_0);
        code.Emit(OpCodes.Call, baseConstructor);
        code.Emit(OpCodes.Ldarg_0);
        code.Emit(OpCodes.Ldarg_1);
        code.Emit(OpCodes.Stfld, map);
        code.Emit(OpCodes.Ret);
        return constructor;
    }

    // static Attach(map) => map._instanceMembers = new Members(map);
    private static void DefineAttach(TypeBuilder type, ConstructorInfo constructor, FieldInfo members)
    {
        const MethodAttributes Static = MethodAttributes.Public | MethodAttributes.Static;
        ILGenerator code = type.DefineMethod(nameof(Attach), Static, typeof(void), [typeof(LakeRow)]).GetILGenerator();
        code.Emit(OpCodes.Ldarg_0);
        code.Emit(OpCodes.Ldarg_0);
        code.Emit(OpCodes.Newobj, constructor);
        code.Emit(OpCodes.Stfld, members);
        code.Emit(OpCodes.Ret);
    }

    // this[name] => OrAbsent(base[name], _map, name);
    private static void DefineIndexer(TypeBuilder type, MethodInfo indexer, FieldInfo map)
    {
        const MethodAttributes Override =
            MethodAttributes.Public | MethodAttributes.Virtual | MethodAttributes.HideBySig;
        ILGenerator code =
            type.DefineMethod(indexer.Name, Override, indexer.ReturnType, [typeof(string)]).GetILGenerator();
        code.Emit(OpCodes.Ldarg_0);
        code.Emit(OpCodes.Ldarg_1);
        code.Emit(OpCodes.Call, indexer);
        code.Emit(OpCodes.Ldarg_0);
        code.Emit(OpCodes.Ldfld, map);
        code.Emit(OpCodes.Ldarg_1);
        code.Emit(OpCodes.Call, typeof(AbsentKeys).GetMethod(nameof(OrAbsent))!);
        code.Emit(OpCodes.Ret);
    }

    private sealed class Absent(LakeRow map, string name) : PSNoteProperty(name, null)
    {
        public override object? Value
        {
            get => base.Value;
            set
            {
                base.Value = value;
                map.Members.Add(new PSNoteProperty(Name, value), preValidated: true);
            }
        }
    }
}
