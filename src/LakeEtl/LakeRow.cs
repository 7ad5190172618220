using System.Management.Automation;

namespace LakeEtl;

/// <summary>
/// A row in the pipeline. It is a real <c>[pscustomobject]</c> that also knows its columns' types, and whose note
/// properties are made only when a script asks for them. It has no public member, since it shows only its columns.
/// </summary>
public sealed class LakeRow : PSObject
{
    private volatile object?[]? _cells;

    internal LakeRow(object layout, object?[] values)
    {
        Layout = layout;
        _cells = values;
    }

    /// <summary>The columns and their types.</summary>
    internal object Layout { get; }

    /// <summary>
    /// Each column's value, or its note property once it has one. Null when PowerShell holds them all.
    /// </summary>
    internal object?[]? Cells
    {
        get => _cells;
        set => _cells = value;
    }

    /// <summary>The reads of tables that the row comes from, if any.</summary>
    internal object? TablesRead { get; set; }

    public override PSObject Copy()
    {
        var copy = (LakeRow)base.Copy();
        copy.Cells = null;
        return copy;
    }
}
