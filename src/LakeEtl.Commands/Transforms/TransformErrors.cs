namespace LakeEtl.Commands.Transforms;

public static class TransformErrors
{
    public static readonly ErrorId ScriptFailed = new(ErrorKind.InvalidOperation);
    public static readonly ErrorId CheckpointDisposed = new(ErrorKind.InvalidOperation);
}
