namespace LakeEtl.Engine.Data;

/// <summary>The kinds that the <see cref="DateTime"/> values of a column had.</summary>
[Flags]
public enum ClockKinds
{
    None = 0,
    Unspecified = 1 << (int)DateTimeKind.Unspecified,
    Utc = 1 << (int)DateTimeKind.Utc,
    Local = 1 << (int)DateTimeKind.Local,
}
