namespace System.Runtime.CompilerServices;

/// <summary>
/// Lets an assembly use another's internals. The runtime knows this name, but no library declares it.
/// </summary>
[AttributeUsage(AttributeTargets.Assembly, AllowMultiple = true)]
internal sealed class IgnoresAccessChecksToAttribute(string assemblyName) : Attribute
{
    public string AssemblyName { get; } = assemblyName;
}
