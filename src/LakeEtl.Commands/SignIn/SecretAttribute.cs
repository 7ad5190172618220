using System.Net;

namespace LakeEtl.Commands.SignIn;

/// <summary>
/// Binds a secret that is given as text, or as the token object of Get-AzAccessToken, as a SecureString, so that the
/// command's bound parameters hold no plain text.
/// </summary>
[AttributeUsage(AttributeTargets.Property)]
public sealed class SecretAttribute : ArgumentTransformationAttribute
{
    public override object? Transform(EngineIntrinsics engineIntrinsics, object? inputData)
    {
        object? value = inputData is null
            ? null
            : Arguments.Unwrap(PSObject.AsPSObject(inputData).Properties["Token"]?.Value ?? inputData);
        return value is string text ? new NetworkCredential("", text).SecurePassword : value;
    }
}
