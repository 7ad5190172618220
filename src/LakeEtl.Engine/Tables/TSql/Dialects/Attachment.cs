namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// An attachment is something that a database attaches to a table, and that a load's statements could disturb or not
/// see.
/// </summary>
/// <param name="Name">It names the key, trigger or policy.</param>
/// <param name="Owner">It is the other table or view that it belongs to.</param>
/// <param name="Column">It is null where it concerns the whole table.</param>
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

    /// <summary>A security policy of any kind covers the table, be it on or off.</summary>
    Policy,
    RowFilter,
    Mask,

    /// <summary>Another table's foreign key refers to the table, be it on or off.</summary>
    IncomingKey,
    KeyColumn,
    KeyWithDeleteAction,
    KeyWithUpdateAction,

    /// <summary>Rows do refer to the table, through a key without an action.</summary>
    KeyInUse,

    /// <summary>A table that the login can't see has a key to this one.</summary>
    UnseenKey,

    /// <summary>The table has a trigger of any kind, be it on or off.</summary>
    Trigger,
    DeleteTrigger,
    InsteadOfInsert,
    InsteadOfUpdate,
    BoundObject,
    BoundColumn,
    IndexedView,

    /// <summary>A security policy exists, and the server doesn't show whether it covers the table or is on.</summary>
    PossiblePolicy,
    PossibleRowFilter,
}
