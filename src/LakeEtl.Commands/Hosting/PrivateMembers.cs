using System.Collections;
using System.Collections.Specialized;
using System.Reflection;

namespace LakeEtl.Commands;

/// <summary>
/// Every member of PowerShell that LakeEtl uses although it is not published. A later PowerShell may lack any of them,
/// and each group says what happens then: the result may be slower or refused, but never wrong.
/// </summary>
internal static class PrivateMembers
{
    private const BindingFlags AnyInstance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
    private const BindingFlags AnyKind = AnyInstance | BindingFlags.Static;

    /// <summary>
    /// The commands around a cmdlet. Without them, rows wait only where no earlier code can interfere.
    /// </summary>
    public static class Pipelines
    {
        public static readonly PropertyInfo? OutputPipe = Find<PropertyInfo>("MshCommandRuntime.OutputPipe");
        public static readonly PropertyInfo? Invocation = Find<PropertyInfo>("MshCommandRuntime.MyInvocation");
        public static readonly PropertyInfo? Pipeline = Find<PropertyInfo>("MshCommandRuntime.PipelineProcessor");
        public static readonly PropertyInfo? Receiver = Find<PropertyInfo>("Internal.Pipe.DownstreamCmdlet");
        public static readonly PropertyInfo? Commands = Find<PropertyInfo>("Internal.PipelineProcessor.Commands");
        public static readonly PropertyInfo? Runtime = Find<PropertyInfo>("CommandProcessorBase.CommandRuntime");
        public static readonly PropertyInfo? Session = Find<PropertyInfo>("ScriptBlock.SessionState");

        public static bool AreAllFound { get; } =
            NoneIsNull(OutputPipe, Invocation, Pipeline, Receiver, Commands, Runtime, Session);
    }

    /// <summary>What lets neighbours pass a plan. Without them, they pass rows.</summary>
    public static class Neighbours
    {
        public static readonly PropertyInfo? Command = Find<PropertyInfo>("CommandProcessorBase.Command");
        public static readonly MethodInfo? AllowToWrite = Find<MethodInfo>("MshCommandRuntime.AllowThisCommandToWrite");
        public static readonly PropertyInfo?[] MessagePipes =
        [
            Find<PropertyInfo>("MshCommandRuntime.WarningOutputPipe"),
            Find<PropertyInfo>("MshCommandRuntime.VerboseOutputPipe"),
            Find<PropertyInfo>("MshCommandRuntime.DebugOutputPipe"),
        ];

        public static bool AreAllFound { get; } =
            Pipelines.AreAllFound && NoneIsNull([Command, AllowToWrite, .. MessagePipes]);
    }

    /// <summary>Where an error goes. Without them, a failed read stops all later targets of its script.</summary>
    public static class Errors
    {
        public static readonly PropertyInfo? Context = Find<PropertyInfo>("MshCommandRuntime.Context");
        public static readonly PropertyInfo? IsInsideTry =
            Find<PropertyInfo>("ExecutionContext.PropagateExceptionsToEnclosingStatementBlock");
        public static readonly FieldInfo? FirstError =
            Find<FieldInfo>("Internal.PipelineProcessor._firstTerminatingError");
        public static readonly PropertyInfo? Position = Find<PropertyInfo>("InvocationInfo.ScriptPosition");
        public static readonly PropertyInfo? Function = Find<PropertyInfo>("CallStackFrame.FunctionContext");
        public static readonly FieldInfo? Script = Find<FieldInfo>("Language.FunctionContext._scriptBlock");
        public static readonly MethodInfo? PassStatement =
            Find<MethodInfo>("ExceptionHandlingOps.CheckActionPreference");

        public static bool AreAllFound { get; } =
            Pipelines.AreAllFound
            && NoneIsNull(Context, IsInsideTry, FirstError, Position, Function, Script, PassStatement);
    }

    /// <summary>
    /// How a script block runs. Without them it is not translated, and a condition that sets a variable is refused.
    /// </summary>
    public static class Scripts
    {
        public static readonly MethodInfo? InvokeInPlace = Find<MethodInfo>("ScriptBlock.DoInvokeReturnAsIs");
        public static readonly FieldInfo? DebuggingMode = Find<FieldInfo>("ExecutionContext._debuggingMode");
        public static readonly PropertyInfo? Format =
            Find<PropertyInfo>("Language.ExpandableStringExpressionAst.FormatExpression");
        public static readonly PropertyInfo? State = Find<PropertyInfo>("SessionState.Internal");
        public static readonly PropertyInfo? ModuleScope = Find<PropertyInfo>("SessionStateInternal.ModuleScope");
        public static readonly PropertyInfo? CurrentScope = Find<PropertyInfo>("SessionStateInternal.CurrentScope");
        public static readonly PropertyInfo? ParentScope = Find<PropertyInfo>("SessionStateScope.Parent");
        public static readonly PropertyInfo? StrictMode = Find<PropertyInfo>("SessionStateScope.StrictModeVersion");

        // These two are public, but newer than the reference assembly.
        public static readonly PropertyInfo? Background = Find<PropertyInfo>("Language.PipelineAst.Background");
        public static readonly PropertyInfo? NullConditional =
            Find<PropertyInfo>("Language.MemberExpressionAst.NullConditional");

        public static bool ShowStrictMode { get; } =
            NoneIsNull(State, ModuleScope, CurrentScope, ParentScope, StrictMode);
    }

    /// <summary>
    /// The insides of an object. Without them, its properties are made and read in the public, slow way.
    /// </summary>
    public static class Objects
    {
        public static readonly FieldInfo? Members = Find<FieldInfo>("PSObject._instanceMembers");
        public static readonly FieldInfo? TypeNames = Find<FieldInfo>("PSObject._typeNames");
        public static readonly PropertyInfo? IsDeserialized = Find<PropertyInfo>("PSObject.IsDeserialized");
        public static readonly MethodInfo? FindAddedMembers = Find<MethodInfo>("PSObject.HasInstanceMembers");
        public static readonly PropertyInfo? IsHidden = Find<PropertyInfo>("PSMemberInfo.IsHidden");
        public static readonly FieldInfo? Entries =
            Find<FieldInfo>("PSMemberInfoInternalCollection`1._members", typeof(PSMemberInfo));

        /// <summary>The class that holds an object's members, if it can have a subclass.</summary>
        public static readonly Type? Collection = Members?.FieldType is { IsSealed: false } type ? type : null;
        public static readonly ConstructorInfo? NewCollection = Collection?.GetConstructor(AnyInstance, []);
        public static readonly MethodInfo? Indexer = Collection?.GetMethod("get_Item", AnyInstance, [typeof(string)]);

        public static IEnumerable<MethodInfo> VirtualMethodsOfCollection =>
            Collection?.GetMethods(AnyInstance | BindingFlags.DeclaredOnly).Where(method => method.IsVirtual) ?? [];
    }

    /// <summary>How .NET's tables compare their keys. Without them, PowerShell does the lookups, row by row.</summary>
    public static class Comparers
    {
        public static readonly PropertyInfo? OfHashtable =
            typeof(Hashtable).GetProperty("EqualityComparer", AnyInstance);
        public static readonly FieldInfo? OfOrdered = typeof(OrderedDictionary).GetField("_comparer", AnyInstance);
    }

    /// <summary>The value, or null if the member or its owner is missing.</summary>
    public static object? Of(this PropertyInfo? property, object? owner) =>
        property?.DeclaringType!.IsInstanceOfType(owner) == true ? property.GetValue(owner) : null;

    /// <inheritdoc cref="Of(PropertyInfo, object)"/>
    public static object? Of(this FieldInfo? field, object? owner) =>
        field?.DeclaringType!.IsInstanceOfType(owner) == true ? field.GetValue(owner) : null;

    /// <param name="name">The type's name below PowerShell's namespace, a point, and the member's.</param>
    /// <param name="typeArgument">What a generic type is made of.</param>
    private static T? Find<T>(string name, Type? typeArgument = null) where T : MemberInfo
    {
        int point = name.LastIndexOf('.');
        Type? type = typeof(PSObject).Assembly.GetType($"{typeof(PSObject).Namespace}.{name[..point]}");
        type = typeArgument is null ? type : type?.MakeGenericType(typeArgument);
        return type?.GetMember(name[(point + 1)..], AnyKind) is [T only] ? only : null;
    }

    private static bool NoneIsNull(params MemberInfo?[] members) => Array.IndexOf(members, null) < 0;
}
