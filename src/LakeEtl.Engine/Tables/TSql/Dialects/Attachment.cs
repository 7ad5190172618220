namespace LakeEtl.Engine.Tables.TSql;

/// <summary>Something that a database attaches to a table, and that a load's statements could disturb or not see.</summary>
/// <param name="Name">Of the key, trigger or policy.</param>
/// <param name="Owner">The other table or view that it belongs to.</param>
/// <param name="Column">Null where it concerns the whole table.</param>
internal sealed record Attachment(AttachmentKind Kind, string Name = "", TableName? Owner = null, string? Column = null)
{
    public bool MayHideRows => Kind is AttachmentKind.RowFilter or AttachmentKind.PossibleRowFilter;
}

/// <summary>Where several refuse a load, the first in this order is named.</summary>
internal enum AttachmentKind
{
    Encryption,
    History,
    AppendOnlyLedger,
    Ledger,
    Temporal,
    ChangeCapture,
    Replication,
    ChangeTracking,

    /// <summary>A security policy of any kind, on or off.</summary>
    Policy,
    RowFilter,
    Mask,

    /// <summary>Another table's foreign key, on or off.</summary>
    IncomingKey,
    KeyColumn,
    KeyWithDeleteAction,
    KeyWithUpdateAction,

    /// <summary>A key without an action, through which rows do refer to the table.</summary>
    KeyInUse,

    /// <summary>A key of a table that the login can't see.</summary>
    UnseenKey,

    /// <summary>A trigger of any kind, on or off.</summary>
    Trigger,
    DeleteTrigger,
    InsteadOfInsert,
    InsteadOfUpdate,
    BoundObject,
    BoundColumn,
    IndexedView,

    /// <summary>A security policy, on a server that doesn't show whether it covers the table or is on.</summary>
    PossiblePolicy,
    PossibleRowFilter,
}
