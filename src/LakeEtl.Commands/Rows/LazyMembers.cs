using System.Collections.Specialized;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using static LakeEtl.Commands.PrivateMembers;

namespace LakeEtl.Commands.Rows;

/// <summary>
/// Keeps rows cheap. Filling an object with note properties costs far more than reading its values, and most scripts
/// touch few columns. So a row starts with a subclass of PowerShell's member collection that makes a property when it
/// is asked for by name, and gives way to the real collection as soon as members are listed, added or removed.
/// </summary>
/// <remarks>
/// That collection is not public, so the subclass is generated: one for the process, whatever the schemas. On a
/// PowerShell whose collection looks different, rows get all their properties at once, which is always right.
/// </remarks>
internal static class LazyMembers
{
    private const string GeneratedName = "LakeEtl.Rows";

    private static readonly FieldInfo? MembersOfObject = Objects.Members;
    private static readonly Action<LakeRow, OrderedDictionary>? Attach = Generate();

    /// <param name="standIn">An entry for each column. PowerShell counts these without asking the subclass.</param>
    public static bool TryAttach(LakeRow row, OrderedDictionary standIn)
    {
        Attach?.Invoke(row, standIn);
        return Attach is not null;
    }

    /// <summary>The generated indexer.</summary>
    public static PSMemberInfo? Find(LakeRow row, string name)
    {
        if (row.Cells is not { } cells || string.IsNullOrEmpty(name))
        {
            return Complete(row)[name];
        }

        RowLayout layout = RowLayout.Of(row);
        int index = layout.IndexOfProperty(name);
        return index < 0 ? null : layout.NoteAt(cells, index);
    }

    /// <summary>Makes all of a row's properties, unless it has them.</summary>
    public static void Fill(LakeRow row)
    {
        if (row.Cells is not null)
        {
            Complete(row);
        }
    }

    /// <summary>The real collection, to which every other generated method passes its call.</summary>
    public static PSMemberInfoCollection<PSMemberInfo> Complete(LakeRow row)
    {
        if (row.Cells is { } cells)
        {
            lock (cells)
            {
                if (row.Cells is not null)
                {
                    MembersOfObject!.SetValue(row, Collect(RowLayout.Of(row), cells));
                    row.Cells = null;
                }
            }
        }

        return (PSMemberInfoCollection<PSMemberInfo>)MembersOfObject!.GetValue(row)!;
    }

    /// <summary>A place for types that may use what PowerShell and this assembly keep internal.</summary>
    public static ModuleBuilder DefineModule(string name)
    {
        ConstructorInfo attribute = typeof(IgnoresAccessChecksToAttribute).GetConstructor([typeof(string)])!;
        CustomAttributeBuilder[] access =
        [
            new(attribute, [typeof(PSObject).Assembly.GetName().Name]),
            new(attribute, [typeof(LazyMembers).Assembly.GetName().Name]),
        ];
        return AssemblyBuilder
            .DefineDynamicAssembly(new AssemblyName(name), AssemblyBuilderAccess.Run, access)
            .DefineDynamicModule(name);
    }

    private static PSMemberInfoCollection<PSMemberInfo> Collect(RowLayout layout, object?[] cells)
    {
        var members = (PSMemberInfoCollection<PSMemberInfo>)Objects.NewCollection!.Invoke(null);
        for (int i = 0; i < cells.Length; i++)
        {
            members.Add(layout.NoteAt(cells, i));
        }

        return members;
    }

    private static Action<LakeRow, OrderedDictionary>? Generate()
    {
        if (Objects.Collection is not { } collection
            || !collection.IsSubclassOf(typeof(PSMemberInfoCollection<PSMemberInfo>))
            || Objects.NewCollection is not { } baseConstructor
            || Objects.Entries is not { } entries
            || entries.DeclaringType != collection
            || entries.FieldType != typeof(OrderedDictionary))
        {
            return null;
        }

        TypeBuilder type =
            DefineModule(GeneratedName).DefineType($"{GeneratedName}.Members", TypeAttributes.Sealed, collection);
        FieldBuilder row = type.DefineField("_row", typeof(LakeRow), FieldAttributes.Private);
        DefineAttach(type, DefineConstructor(type, baseConstructor, row, entries));
        foreach (MethodInfo method in Objects.VirtualMethodsOfCollection)
        {
            DefineOverride(type, method, row);
        }

        try
        {
            return type.CreateType().GetMethod(nameof(Attach))!.CreateDelegate<Action<LakeRow, OrderedDictionary>>();
        }
        catch (TypeLoadException)
        {
            return null;
        }
    }

    // Members(row, standIn) { _row = row; _members = standIn; }
    private static ConstructorBuilder DefineConstructor(
        TypeBuilder type, ConstructorInfo baseConstructor, FieldInfo row, FieldInfo entries)
    {
        ConstructorBuilder constructor = type.DefineConstructor(
            MethodAttributes.Private, CallingConventions.Standard, [typeof(LakeRow), typeof(OrderedDictionary)]);
        ILGenerator code = constructor.GetILGenerator();
        code.Emit(OpCodes.Ldarg_0);
        code.Emit(OpCodes.Call, baseConstructor);
        code.Emit(OpCodes.Ldarg_0);
        code.Emit(OpCodes.Ldarg_1);
        code.Emit(OpCodes.Stfld, row);
        code.Emit(OpCodes.Ldarg_0);
        code.Emit(OpCodes.Ldarg_2);
        code.Emit(OpCodes.Stfld, entries);
        code.Emit(OpCodes.Ret);
        return constructor;
    }

    // static Attach(row, standIn) => row._instanceMembers = new Members(row, standIn);
    private static void DefineAttach(TypeBuilder type, ConstructorInfo constructor)
    {
        MethodBuilder attach = type.DefineMethod(
            nameof(Attach),
            MethodAttributes.Public | MethodAttributes.Static,
            typeof(void),
            [typeof(LakeRow), typeof(OrderedDictionary)]);
        ILGenerator code = attach.GetILGenerator();
        code.Emit(OpCodes.Ldarg_0);
        code.Emit(OpCodes.Ldarg_0);
        code.Emit(OpCodes.Ldarg_1);
        code.Emit(OpCodes.Newobj, constructor);
        code.Emit(OpCodes.Stfld, MembersOfObject!);
        code.Emit(OpCodes.Ret);
    }

    // this[name] => Find(_row, name);  and otherwise  Method(...) => Complete(_row).Method(...);
    private static void DefineOverride(TypeBuilder type, MethodInfo method, FieldInfo row)
    {
        Type[] parameters = Array.ConvertAll(method.GetParameters(), parameter => parameter.ParameterType);
        const MethodAttributes Override =
            MethodAttributes.Public | MethodAttributes.Virtual | MethodAttributes.HideBySig;
        ILGenerator code = type.DefineMethod(method.Name, Override, method.ReturnType, parameters).GetILGenerator();
        code.Emit(OpCodes.Ldarg_0);
        code.Emit(OpCodes.Ldfld, row);
        if (method == Objects.Indexer)
        {
            code.Emit(OpCodes.Ldarg_1);
            code.Emit(OpCodes.Call, typeof(LazyMembers).GetMethod(nameof(Find))!);
        }
        else
        {
            code.Emit(OpCodes.Call, typeof(LazyMembers).GetMethod(nameof(Complete))!);
            code.Emit(OpCodes.Castclass, method.DeclaringType!);
            for (short position = 1; position <= parameters.Length; position++)
            {
                code.Emit(OpCodes.Ldarg, position);
            }

            code.Emit(OpCodes.Callvirt, method);
        }

        code.Emit(OpCodes.Ret);
    }
}
