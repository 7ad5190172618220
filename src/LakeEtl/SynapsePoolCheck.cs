namespace LakeEtl;

/// <summary>One prerequisite of loading a warehouse.</summary>
public sealed class SynapsePoolCheck
{
    public required string Check { get; init; }

    /// <summary>Null where it could not be checked.</summary>
    public required bool? Passed { get; init; }

    /// <summary>The statement or step that mends it.</summary>
    public string? Fix { get; init; }

    /// <summary>What doesn't work without it.</summary>
    public required string NeededFor { get; init; }

    public override string ToString() => Check;
}
