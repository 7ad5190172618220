using static LakeEtl.Engine.Tables.TSql.AttachmentKind;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>A refusal says why a load can't go on.</summary>
/// <param name="LiftedBy">It is the least that a pre-action must be able to change to take the obstacle away.</param>
internal sealed record Refusal(string Message, ActionReach LiftedBy);

/// <summary>This class alone decides what each attachment forbids, for every engine.</summary>
internal static class AttachmentRules
{
    private const string ChangeItYourself = "Make that change yourself, and run the load again.";
    private const string KeepTheTable = "Use -SchemaChange Evolve, or remove that first.";
    private const string DisableTrigger =
        "Turn it off in a -PreAction (DISABLE TRIGGER), and on again in a -PostAction.";

    public static Refusal? FindRefusal(ChangeRequest request, IEnumerable<Attachment> attachments, LoadEffects effects)
    {
        IEnumerable<Refusal> refusals =
            from attachment in attachments
            where !(attachment.MayHideRows && request.Synapse.AllowHiddenRows)
            orderby attachment.Kind, attachment.Name, attachment.Column
            let rule = RuleFor(attachment)
            let clash = rule.Forbids & effects.On(attachment.Column)
            where clash != Effect.None
            select new Refusal(
                $"Nothing was loaded, because {request.Table} can't {Describe(clash)}: {rule.Reason}. {rule.Fix}",
                rule.LiftedBy);
        return refusals.FirstOrDefault();
    }

    /// <summary>True if TRUNCATE may empty the table. Otherwise the rows must go by DELETE.</summary>
    public static bool AllowTruncate(IEnumerable<Attachment> attachments) =>
        !attachments.Any(attachment => RuleFor(attachment).Forbids.HasFlag(Effect.Truncate));

    private static Rule RuleFor(Attachment it) => it.Kind switch
    {
        Encryption => new(
            Effect.Insert | Effect.Drop,
            $"its column '{it.Column}' is encrypted with Always Encrypted, and LakeEtl writes only plain values",
            "Leave that column out and keep the table, or use a client that has the column's key.",
            ActionReach.Definitions),
        History => new(
            ~Effect.None,
            "it is the history of a temporal or ledger table, which only the server writes",
            "Load that table instead."),
        AppendOnlyLedger => new(
            Effect.Update | Effect.Empty | Effect.EmptyPart | Effect.Delete | Effect.Widen | Effect.Drop,
            "it is an append-only ledger table",
            "Append rows that fit it."),
        Ledger => new(Effect.Truncate | Effect.Widen | Effect.Drop, "it is a ledger table", ChangeItYourself),
        Temporal => new(
            Effect.Truncate | Effect.Drop,
            "it is a temporal table, and a new one would keep no history",
            KeepTheTable),
        ChangeCapture => new(
            Effect.Truncate | Effect.AddColumn | Effect.Widen | Effect.Drop,
            "change data capture reads it as it is defined now",
            ChangeItYourself),
        Replication => new(
            Effect.Truncate | Effect.AddColumn | Effect.Widen | Effect.Drop,
            "it is replicated as it is defined now",
            ChangeItYourself),
        ChangeTracking => new(
            Effect.Truncate | Effect.Drop,
            "it has change tracking, which a new table would lack",
            KeepTheTable),
        Policy => new(Effect.Drop, $"the security policy {it.Name} would not cover a new table", KeepTheTable),
        RowFilter => new(
            Effect.Truncate | Effect.Empty | Effect.EmptyPart | Effect.Match,
            $"the security policy {it.Name} may hide rows, which would stay beside the new ones",
            "If this login sees every row that the load should replace, add -AllowHiddenRows."),
        PossiblePolicy => RuleFor(it with { Kind = Policy }) with { Reason = MayBeCoveredBy(it) },
        PossibleRowFilter => RuleFor(it with { Kind = RowFilter }) with { Reason = MayBeCoveredBy(it) },
        Mask => new(
            Effect.Widen | Effect.KeepValue | Effect.Choose | Effect.Drop,
            $"its column '{it.Column}' is masked, and this could take the mask off or go by masked values",
            "Make that change yourself, as a login that sees the values."),
        IncomingKey => new(
            Effect.Truncate | Effect.Drop,
            $"the foreign key {it.Name} of {it.Owner} refers to it",
            KeepTheTable),
        KeyColumn => new(
            Effect.Widen,
            $"the foreign key {it.Name} of {it.Owner} refers to its column '{it.Column}'",
            ChangeItYourself),
        KeyWithDeleteAction => new(
            Effect.Empty | Effect.EmptyPart,
            $"the foreign key {it.Name} has an ON DELETE action, which would delete or change rows of {it.Owner}",
            "Use -Mode Upsert, or turn the key off in a -PreAction and on again, WITH CHECK, in a -PostAction."),
        KeyWithUpdateAction => new(
            Effect.Update,
            $"the foreign key {it.Name} has an ON UPDATE action, "
            + $"so a new '{it.Column}' would change rows of {it.Owner}",
            "Make that column part of -Key, or leave it out."),
        KeyInUse => new(
            Effect.Empty,
            $"rows of {it.Owner} refer to its rows, through the foreign key {it.Name}",
            "Use -Mode Upsert, or delete those rows first.",
            ActionReach.Rows),
        UnseenKey => new(
            Effect.Empty | Effect.EmptyPart | Effect.Drop,
            "a table that this login can't see has a foreign key to it, which may delete that table's rows too",
            "Use -Mode Upsert, or grant the login VIEW DEFINITION on that table."),
        Trigger => new(Effect.Drop, $"a new table would lack its trigger {it.Name}", KeepTheTable),
        DeleteTrigger => new(
            Effect.Empty | Effect.EmptyPart,
            $"its trigger {it.Name} would either be passed over, or act on the deletion of every row",
            $"{DisableTrigger} To let it act, use -Mode Append with a DELETE as the -PreAction."),
        InsteadOfInsert => new(Effect.Insert, $"its trigger {it.Name} runs instead of an INSERT", DisableTrigger),
        InsteadOfUpdate => new(Effect.Update, $"its trigger {it.Name} runs instead of an UPDATE", DisableTrigger),
        BoundObject => new(Effect.Drop, $"{it.Owner} is bound to it with SCHEMABINDING", KeepTheTable),
        BoundColumn => new(
            Effect.Widen,
            $"{it.Owner} is bound to its column '{it.Column}' with SCHEMABINDING",
            ChangeItYourself),
        IndexedView => new(Effect.Truncate, $"the indexed view {it.Owner} reads it", ""),
        _ => throw new ArgumentOutOfRangeException(nameof(it)),
    };

    private static string MayBeCoveredBy(Attachment policy) =>
        $"the security policy {policy.Name} may hide rows of it, and this server doesn't show what a policy filters";

    private static string Describe(Effect clash) => clash switch
    {
        _ when clash.HasFlag(Effect.Drop) => "be replaced by a new table",
        _ when clash.HasFlag(Effect.Empty) => "be overwritten",
        _ when (clash & (Effect.EmptyPart | Effect.Choose)) != 0 => "have a part replaced",
        _ when clash.HasFlag(Effect.Delete) => "be synced",
        _ when clash.HasFlag(Effect.Widen) => "have a column widened",
        _ when clash.HasFlag(Effect.AddColumn) => "have a column added",
        _ when clash.HasFlag(Effect.KeepValue) => "take an upsert with -SkipNull",
        _ when clash.HasFlag(Effect.Insert) => "take these rows",
        _ => "take this upsert",
    };

    private sealed record Rule(Effect Forbids, string Reason, string Fix, ActionReach LiftedBy = ActionReach.Unknown);
}
