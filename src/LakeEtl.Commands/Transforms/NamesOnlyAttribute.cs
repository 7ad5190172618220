using System.Collections;

namespace LakeEtl.Commands.Transforms;

/// <summary>Refuses a computed column where names are wanted. PowerShell would take its text for a name.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class NamesOnlyAttribute : ArgumentTransformationAttribute
{
    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData)
    {
        object?[] names = Arguments.Unwrap(inputData) as object?[] ?? [inputData];
        return Array.Exists(names, name => Arguments.Unwrap(name) is ScriptBlock or IDictionary)
            ? throw new ArgumentTransformationMetadataException(
                "It takes the names of columns. Add a computed value first, with Add-LakeColumn.")
            : inputData;
    }
}
