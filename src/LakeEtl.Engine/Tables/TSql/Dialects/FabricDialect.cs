using LakeEtl.Engine.Formats.Parquet;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This is the dialect of a Fabric Warehouse.</summary>
internal sealed class FabricDialect : SqlDialect
{
    public override string Title => "a Fabric Warehouse";

    public override CopyRules Copy { get; } = new("Workspace Identity", ParquetTimestamps.Microseconds)
    {
        MatchesColumnsByName = true,
        ReadsOneLake = true,
        IdentityReadsFlatAccounts = true,
        TrustsCaller = true,
        NeedsIntroduction = true,
        OwnIdentityAdvice =
            "the warehouse's workspace needs a workspace identity with {role}, and you need a role in that workspace",
        BulkRightNote = "Not needed with Export-SynapseTable -StagingCredential ManagedIdentity",
    };

    public override string BarredInNames => @"/\";

    public override bool BuildsTablesAhead => true;

    public override int FractionDigits => 6;

    public override long? LongestValue => 16 * 1024 * 1024;

    /// <summary>Both of Fabric's collations are UTF-8.</summary>
    public override SqlColumnType Text => new("varchar", SqlColumnType.Max);

    /// <summary>
    /// Fabric judges conflicts per table, so loads that changed rows of one log would undo each other.
    /// </summary>
    public override bool KeepsLogPerTable => true;

    public override IReadOnlyList<AttachmentQuery> AttachmentQueries => AttachmentQuery.OfEveryEngine;

    public override IReadOnlyList<string> ViewsToTry => AttachmentQuery.UncertainViews;

    public override string GrantAdvice =>
        "Fabric may not let a service principal or managed identity run GRANT, DENY or REVOKE. "
        + "Give the permissions on the schema instead of the table, or run this load as a user.";

    /// <summary>Fabric's documents don't list TYPE_NAME.</summary>
    public override string TypeName(string id) => $"(SELECT y.name FROM sys.types AS y WHERE y.user_type_id = {id})";

    public override bool HasType(SqlColumnType type) => type.Name switch
    {
        "time" or "datetime2" => type.Scale <= FractionDigits,
        "bit" or "smallint" or "int" or "bigint" or "decimal" or "numeric" or "real" or "float" or "date" or "char"
            or "varchar" or "varbinary" or "uniqueidentifier" => true,
        _ => false,
    };

    /// <summary>Fabric has no type with an offset, so an instant is kept as its time in UTC.</summary>
    public override SqlColumnType TypeFor(LakeType type) =>
        base.TypeFor(type.Kind == LakeKind.TimestampTz ? LakeType.Timestamp : type);
}
