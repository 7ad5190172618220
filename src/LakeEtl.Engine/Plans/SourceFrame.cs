namespace LakeEtl.Engine.Plans;

/// <summary>A frame that reads no other frame.</summary>
public abstract class SourceFrame : Frame
{
    public sealed override IReadOnlyList<Frame> Inputs => [];
}
