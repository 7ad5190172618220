namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class checks a load against what is attached to its table. A load asks before staging, after it, and once more
/// while committing, when the pre-actions have run.
/// </summary>
internal sealed class TargetGuard(LoadScope scope)
{
    private List<Attachment> _attachments = [];

    public bool AllowsTruncate => AttachmentRules.AllowTruncate(_attachments);

    public bool AllowsWidening(string column) =>
        AttachmentRules.FindRefusal(scope.Request, _attachments, LoadEffects.OfWidening(column)) is null;

    /// <summary>It reads the attachments as they are now, and returns the table.</summary>
    public SqlTable? Inspect(SqlTable? table)
    {
        var reader = new AttachmentReader(scope.Session, scope.Database);
        _attachments = table is null ? [] : reader.Read(scope.Table);
        if (scope.Request is { RemovesOldRows: true, Where: null, Synapse.AllowHiddenRows: false })
        {
            _attachments.AddRange(reader.ReadKeysInUse(scope.Table, _attachments));
        }

        return table;
    }

    public void Check(SqlTable? table, StagedRows rows)
    {
        if (table is not null)
        {
            Check(LoadEffects.Of(scope.Request, table, rows));
        }
    }

    public void Check(LoadEffects effects)
    {
        if (AttachmentRules.FindRefusal(scope.Request, _attachments, effects) is not { } refusal)
        {
            return;
        }

        if (scope.Actions.PendingReach < refusal.LiftedBy)
        {
            throw WarehouseErrors.LoadFailed.With(refusal.Message);
        }

        scope.Session.Note($"Unless a -PreAction prevents it, the load ends with: {refusal.Message}");
    }
}
