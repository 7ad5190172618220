using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>Says what a table asks of its writers. A rule that it lists but doesn't use forbids nothing.</summary>
internal sealed class WriterFeatures
{
    public const string ChangeFeed = "delta.enableChangeDataFeed";

    private const int FeatureVersion = 7;
    private const string AppendOnly = "delta.appendOnly";
    private const string ConstraintPrefix = "delta.constraints.";

    private static readonly string[] Known =
    [
        "allowColumnDefaults",
        "appendOnly",
        "changeDataFeed",
        "checkConstraints",
        "checkpointProtection",
        "clustering",
        "domainMetadata",
        "generatedColumns",
        "identityColumns",
        "inCommitTimestamp",
        "invariants",
        "rowTracking",
        .. ReaderFeatures.Known,
    ];

    // Each takes Spark's SQL, or a counter that only Spark keeps.
    private static readonly (string Key, string Rule)[] ColumnRules =
    [
        ("delta.invariants", "has an invariant (invariants)"),
        ("delta.generationExpression", "is generated (generatedColumns)"),
        ("delta.identity.start", "is an identity (identityColumns)"),
    ];

    private readonly DeltaSnapshot _table;

    /// <summary>Fails for a feature that we don't know.</summary>
    public WriterFeatures(DeltaSnapshot table)
    {
        _table = table;
        if (table.Protocol.MinWriterVersion > FeatureVersion)
        {
            throw Refuse($"it needs writer version {table.Protocol.MinWriterVersion}, which LakeEtl does not have");
        }

        string[] unknown = [.. (table.Protocol.WriterFeatures ?? []).Except(Known).Select(DataErrors.Excerpt)];
        if (unknown.Length > 0)
        {
            throw Refuse(
                $"it needs the writer feature '{string.Join("' and '", unknown)}', which LakeEtl does not have");
        }
    }

    public bool AssignsRowIds => Lists("rowTracking") && !_table.Metadata.IsEnabled("delta.rowTrackingSuspended");

    public bool TracksRows => _table.Metadata.IsEnabled("delta.enableRowTracking");

    /// <summary>True if a classic checkpoint with statistics as text will do, as it does under v2Checkpoint.</summary>
    public bool TakesOurCheckpoints =>
        !Lists("checkpointProtection")
        && !_table.Metadata.IsEnabled("delta.checkpoint.writeStatsAsStruct")
        && !"false".Equals(
            _table.Metadata.Property("delta.checkpoint.writeStatsAsJson"), StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// Says how many columns get statistics. Those that a table clusters by or names may stand anywhere.
    /// </summary>
    public int DescribedColumns => _table.Metadata.Number("delta.dataSkippingNumIndexedCols") switch
    {
        _ when Lists("clustering") || _table.Metadata.Property("delta.dataSkippingStatsColumns") is not null =>
            int.MaxValue,
        null => FileStats.UsualColumns,
        < 0 or > int.MaxValue => int.MaxValue,
        long count => (int)count,
    };

    public bool Lists(string feature) => _table.Protocol.WriterFeatures?.Contains(feature) == true;

    public void RequireNewRows()
    {
        if (_table.Metadata.Configuration.Keys.FirstOrDefault(IsConstraint) is { } constraint)
        {
            throw Refuse(
                $"only Spark can test its constraint '{constraint[ConstraintPrefix.Length..]}' (checkConstraints)");
        }

        foreach (DeltaField column in _table.Layout.Schema.AllFields())
        {
            if (Array.Find(ColumnRules, rule => column.Metadata.ContainsKey(rule.Key)).Rule is { } rule)
            {
                throw Refuse($"its column '{column.Name}' {rule}, which only Spark can keep to");
            }
        }
    }

    /// <summary>Checks new rows that have only these columns.</summary>
    public void RequireNoDefaults(LakeSchema filled)
    {
        DeltaField? omitted = _table.Layout.Schema.Fields.FirstOrDefault(
            column => column.Metadata.ContainsKey(DeltaColumns.DefaultKey) && filled.IndexOf(column.Name) < 0);
        if (omitted is not null)
        {
            throw Refuse(
                $"the rows lack the column '{omitted.Name}', "
                + "whose default only Spark can compute (allowColumnDefaults)",
                "Give it a value with Add-LakeColumn.");
        }
    }

    public void RequireRemoval()
    {
        if (_table.Metadata.IsEnabled(AppendOnly))
        {
            throw Refuse(
                "this would change or delete rows, and the table forbids that (appendOnly)", "Use -Mode Append.");
        }
    }

    /// <summary>Checks a change that copies some of a file's rows into a new one.</summary>
    public void RequireRewrite(bool changesData)
    {
        const string Fix = "Append to the table or overwrite all of it, or make this change with Spark.";
        if (TracksRows)
        {
            throw Refuse("this would copy rows to new files, and they would lose their ids (rowTracking)", Fix);
        }

        if (changesData && _table.Metadata.IsEnabled(ChangeFeed))
        {
            throw Refuse(
                "this would change part of a file, for which LakeEtl writes no change feed (changeDataFeed)", Fix);
        }
    }

    public void RequireWidening()
    {
        string? obstacle = _table.Metadata switch
        {
            var table when table.IsEnabled(AppendOnly) => "appendOnly",
            var table when table.IsEnabled(ChangeFeed) => "changeDataFeed",
            _ => TracksRows ? "rowTracking" : null,
        };
        if (obstacle is not null)
        {
            throw Refuse(
                $"a wider type means writing all its files again, which LakeEtl can't do under {obstacle}",
                "Change the column's type with Spark. "
                + "Without -SchemaChange Evolve, the error names the value that needs it.");
        }
    }

    public void RequireNewDefinition()
    {
        if (Lists("clustering"))
        {
            throw Refuse(
                "new columns would not be those that it is clustered by (clustering)", "Use -SchemaChange Evolve.");
        }

        // Spark refuses this too, since nobody could say which columns the feed's deleted rows have.
        if (_table.Layout.Mapping != ColumnMapping.None && _table.Metadata.IsEnabled(ChangeFeed))
        {
            throw Refuse(
                "dropping mapped columns together with their rows would break its change feed (changeDataFeed)",
                "Use -SchemaChange Evolve, or load a new table.");
        }
    }

    private static bool IsConstraint(string property) =>
        property.StartsWith(ConstraintPrefix, StringComparison.OrdinalIgnoreCase);

    private LakeException Refuse(string reason, string? fix = null) =>
        DeltaErrors.CannotWrite(_table.Table, reason, fix);
}
