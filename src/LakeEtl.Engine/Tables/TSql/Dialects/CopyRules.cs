using LakeEtl.Engine.Formats.Parquet;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>These rules say how an engine that has COPY INTO reads Parquet files, and gets at them.</summary>
/// <param name="OwnIdentity">The engine's statements use this name for the identity that the service gives it.</param>
/// <param name="Timestamps">The engine reads this form exactly.</param>
internal sealed record CopyRules(string OwnIdentity, ParquetTimestamps Timestamps)
{
    /// <summary>If it is false, columns match by position, which a nested column in the file upsets.</summary>
    public bool MatchesColumnsByName { get; init; }

    /// <summary><see cref="HexBinary"/> says why.</summary>
    public bool NeedsHexBinary { get; init; }

    public bool ReadsOneLake { get; init; }

    /// <summary>
    /// True if an identity, and not only a key or a SAS, gets into an account without a hierarchical namespace.
    /// </summary>
    public bool IdentityReadsFlatAccounts { get; init; }

    /// <summary>Every caller has an Entra identity, which also gets through an account's firewall.</summary>
    public bool TrustsCaller { get; init; }

    /// <summary>True if an application must have called the service's REST API, before it can read storage.</summary>
    public bool NeedsIntroduction { get; init; }

    /// <summary>
    /// This text says how to let the engine's own identity in. <c>{role}</c> stands for the role that this needs.
    /// </summary>
    public required string OwnIdentityAdvice { get; init; }

    /// <summary>This text says what else to know about the right to run bulk operations.</summary>
    public required string BulkRightNote { get; init; }
}
