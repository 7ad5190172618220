using static LakeEtl.Engine.Tables.TSql.AttachmentKind;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This query says how one kind of attachment shows in the catalog.</summary>
/// <param name="Needs">It names a view that a server may lack or a login may not read, or is null.</param>
/// <param name="Ids">They give the id of the object that it belongs to, and the id of the table's column or 0.</param>
/// <param name="Source">It follows FROM. <c>@table</c> stands for the table's id.</param>
internal sealed record AttachmentQuery(AttachmentKind Kind, string? Needs, string Name, string Ids, string Source)
{
    public const string Dependencies = "sys.sql_expression_dependencies";

    private const string PolicyView = "sys.security_policies";
    private const string Predicates = "sys.security_predicates";
    private const string Events = "sys.trigger_events";
    private const string Tracked = "sys.change_tracking_tables";

    private const string IsIncoming = "k.referenced_object_id = @table AND k.parent_object_id <> @table";
    private const string Keys = $"sys.foreign_keys AS k WHERE {IsIncoming}";
    private const string Columns = "sys.columns AS c WHERE c.object_id = @table";
    private const string IsOurTrigger = "t.parent_id = @table AND t.is_ms_shipped = 0";

    private const string KeyColumns =
        "sys.foreign_keys AS k JOIN sys.foreign_key_columns AS c ON c.constraint_object_id = k.object_id "
        + $"WHERE {IsIncoming}";

    private const string Policies =
        $"{PolicyView} AS p JOIN {Predicates} AS f ON f.object_id = p.object_id WHERE f.target_object_id = @table";

    private const string AllPolicies = "sys.objects AS p WHERE p.type = 'SP'";

    // A policy is ruled out only if it is seen to be bound to tables, and this is none of them.
    private const string PossiblePolicies =
        $"{AllPolicies} AND (p.object_id IN (SELECT referencing_id FROM {Dependencies} WHERE referenced_id = @table) "
        + $"OR p.object_id NOT IN (SELECT d.referencing_id FROM {Dependencies} AS d "
        + "JOIN sys.tables AS t ON t.object_id = d.referenced_id))";

    private const string TriggersOn =
        $"sys.triggers AS t JOIN {Events} AS e ON e.object_id = t.object_id WHERE {IsOurTrigger} AND t.is_disabled = 0 "
        + "AND e.type_desc =";

    // The table's own constraints and computed columns are bound to it too.
    private const string Bindings =
        $"{Dependencies} AS d JOIN sys.objects AS b ON b.object_id = d.referencing_id WHERE d.referenced_id = @table "
        + "AND d.is_schema_bound_reference = 1 AND b.type IN ('V', 'FN', 'IF', 'TF', 'P', 'SP')";

    private const string KeyIds = "k.parent_object_id, 0";
    private const string KeyColumnIds = "k.parent_object_id, c.referenced_column_id";

    public static IReadOnlyList<string> UncertainViews { get; } = [PolicyView, Predicates, Dependencies];

    public static IReadOnlyList<AttachmentQuery> OfEveryEngine { get; } =
    [
        new(Mask, null, "c.name", "0, c.column_id", $"{Columns} AND c.is_masked = 1"),
        new(IncomingKey, "sys.foreign_keys", "k.name", KeyIds, Keys),
        new(Policy, Predicates, "p.name", "0, 0", Policies),
        new(RowFilter, Predicates, "p.name", "0, 0", $"{Policies} AND p.is_enabled = 1 AND f.predicate_type = 0"),
        new(BoundObject, Dependencies, "b.name", "b.object_id, 0", Bindings),
        new(
            BoundColumn,
            Dependencies,
            "b.name",
            "b.object_id, d.referenced_minor_id",
            $"{Bindings} AND d.referenced_minor_id > 0"),
    ];

    public static IReadOnlyList<AttachmentQuery> OfIndexingEngines { get; } =
    [
        .. OfEveryEngine,
        new(
            IndexedView,
            Dependencies,
            "b.name",
            "b.object_id, 0",
            $"{Bindings} AND b.object_id IN (SELECT object_id FROM sys.indexes)"),
    ];

    public static IReadOnlyList<AttachmentQuery> OfSqlServer { get; } =
    [
        .. OfIndexingEngines,
        new(Encryption, null, "c.name", "0, c.column_id", $"{Columns} AND c.encryption_type > 0"),
        new(KeyColumn, null, "k.name", KeyColumnIds, KeyColumns),
        new(
            KeyWithDeleteAction,
            null,
            "k.name",
            KeyIds,
            $"{Keys} AND k.is_disabled = 0 AND k.delete_referential_action > 0"),
        new(
            KeyWithUpdateAction,
            null,
            "k.name",
            KeyColumnIds,
            $"{KeyColumns} AND k.is_disabled = 0 AND k.update_referential_action > 0"),
        new(
            UnseenKey,
            null,
            "t.name",
            "0, 0",
            "sys.tables AS t WHERE t.object_id = @table AND OBJECTPROPERTY(@table, 'TableHasForeignRef') = 1 "
            + "AND NOT EXISTS (SELECT 1 FROM sys.foreign_keys WHERE referenced_object_id = @table)"),
        new(Trigger, null, "t.name", "0, 0", $"sys.triggers AS t WHERE {IsOurTrigger}"),
        new(DeleteTrigger, Events, "t.name", "0, 0", $"{TriggersOn} 'DELETE'"),
        new(InsteadOfInsert, Events, "t.name", "0, 0", $"{TriggersOn} 'INSERT' AND t.is_instead_of_trigger = 1"),
        new(InsteadOfUpdate, Events, "t.name", "0, 0", $"{TriggersOn} 'UPDATE' AND t.is_instead_of_trigger = 1"),
        new(ChangeTracking, Tracked, "N''", "0, 0", $"{Tracked} WHERE object_id = @table"),
    ];

    /// <summary>
    /// The table's row of <c>sys.tables</c> shows these attachments. Versions differ in which of the columns they have.
    /// </summary>
    public static IReadOnlyList<(AttachmentKind Kind, string Column, long Value)> TableProperties { get; } =
    [
        (History, "temporal_type", 1),
        (Temporal, "temporal_type", 2),
        (History, "ledger_type", 1),
        (Ledger, "ledger_type", 2),
        (AppendOnlyLedger, "ledger_type", 3),
        (ChangeCapture, "is_tracked_by_cdc", 1),
        (Replication, "is_replicated", 1),
        (Replication, "is_published", 1),
        (Replication, "is_merge_published", 1),
    ];

    /// <summary>
    /// It gives what can be asked without the refused views. Bindings can go unseen, since the server refuses to break
    /// one. Hidden rows give no error, so policies are looked for in another way.
    /// </summary>
    public static AttachmentQuery[] Without(IReadOnlyList<string> refusedViews, IEnumerable<AttachmentQuery> queries)
    {
        IEnumerable<AttachmentQuery> left = queries.Where(query => !refusedViews.Contains(query.Needs));
        if (!refusedViews.Contains(PolicyView) && !refusedViews.Contains(Predicates))
        {
            return [.. left];
        }

        string policies = refusedViews.Contains(Dependencies) ? AllPolicies : PossiblePolicies;
        return
        [
            .. left.Where(query => query.Needs != Predicates),
            new(PossiblePolicy, null, "p.name", "0, 0", policies),
            new(PossibleRowFilter, null, "p.name", "0, 0", policies),
        ];
    }

    /// <summary>Without the cast, some servers give a union the length of its shortest text.</summary>
    public string Statement(long tableId) => $"SELECT {(int)Kind}, CAST({Name} AS nvarchar(128)), {Ids} FROM {Source}"
        .Replace("@table", SqlText.Number(tableId), StringComparison.Ordinal);
}
