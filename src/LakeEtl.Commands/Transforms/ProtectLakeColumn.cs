using System.Security;
using System.Text;
using LakeEtl.Commands.Rows;

namespace LakeEtl.Commands.Transforms;

[Cmdlet(VerbsSecurity.Protect, "LakeColumn")]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class ProtectLakeColumn : TransformCmdlet
{
    private byte[] _key = [];

    [Parameter(Mandatory = true, Position = 0)]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Column { get; set; } = [];

    [Parameter(Mandatory = true)]
    public SecureString Key { get; set; } = null!;

    protected override void Begin() => _key = Key.Length > 0
        ? Encoding.UTF8.GetBytes(Arguments.ToSecret(Key, nameof(Key)))
        : throw CommandErrors.InvalidArgument.With(
            "-Key is empty, so anyone could work out the hashes. Give a long, random secret.");

    private protected override Frame Transform(Frame input) =>
        new ProtectFrame(input, Array.ConvertAll(Column, Arguments.ToPattern), _key);
}
