using System.Buffers;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Files;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>These are a table's columns and partitions as a load leaves them.</summary>
/// <param name="IsChanged">True if the commit must say so.</param>
internal sealed record Definition(MetadataAction Metadata, DeltaLayout Layout, bool IsChanged)
{
    private const string MaxColumnId = "delta.columnMapping.maxColumnId";

    private static readonly SearchValues<char> NotInNames = SearchValues.Create(" ,;{}()\n\t=");
    private static readonly string[] FeedColumns = ["_change_type", "_commit_version", "_commit_timestamp"];

    /// <summary>A new table gets the lowest protocol that has what it needs. It is never raised.</summary>
    public ProtocolAction NewProtocol => Layout.Mapping == ColumnMapping.None ? new(1, 2) : new(2, 5);

    /// <summary>These are the names, at any depth, that only a table with column mapping can have.</summary>
    public string[] MappedNames => [.. NamesToMap(Layout.Schema)];

    /// <summary>A type has changed. Without a table feature, readers then need every file in the new one.</summary>
    public bool NeedsAllFilesAgain { get; private init; }

    public static Definition Of(DeltaSnapshot table) => new(table.Metadata, table.Layout, IsChanged: false);

    /// <param name="old">The table that it takes the place of. Its properties stay.</param>
    public static Definition OfNewTable(
        LakePath table, MetadataAction? old, IEnumerable<TableColumn> columns, IReadOnlyList<string> partitionBy)
    {
        var schema = new DeltaStruct([.. columns.Select(column => DeltaColumns.FieldFor(column.Name, column.Type!))]);
        MetadataAction start = old ?? FirstMetadata(needsMapping: NamesToMap(schema).Any());
        LakeSchema partitions = partitionBy.Count == 0
            ? LakeSchema.Empty
            : Partitioner.FolderColumns(new BatchStream(schema.ToLakeSchema(), []), partitionBy);
        if (partitions.FirstOrDefault(column => column.Type.HasTicks || column.Type.Kind == LakeKind.Binary) is { } odd)
        {
            throw ExportErrors.InvalidPartition.With(
                $"-PartitionBy names '{odd.Name}', and engines don't agree on partitions of {odd.Type} values. "
                + "Add a date or text column with Add-LakeColumn, and partition by that.");
        }

        return Changed(table, start with { PartitionColumns = [.. partitions.Names] }, schema, new DeltaStruct([]));
    }

    public static Definition Evolved(DeltaSnapshot table, FittedRows rows)
    {
        if (rows.Added.Count + rows.Widened.Count == 0)
        {
            return Of(table);
        }

        DeltaStruct old = table.Layout.Schema;
        var schema = new DeltaStruct(
        [
            .. old.Fields.Select(field => rows.Widened.FirstOrDefault(column => column.Name == field.Name) is { } wider
                ? DeltaColumns.Widen(field, wider.Type!)
                : field),
            .. rows.Added.Select(column => DeltaColumns.FieldFor(column.Name, column.Type!)),
        ]);
        return Changed(table.Table, table.Metadata, schema, old) with
        {
            NeedsAllFilesAgain = !DeltaColumns.OnlyAddsFields(old, schema),
        };
    }

    /// <summary>
    /// This definition for a table that others have written to, or null if theirs is at odds with it.
    /// </summary>
    /// <param name="start">The table that it was made for.</param>
    /// <param name="isExact">True if the table may not have other columns too.</param>
    public Definition? Rebase(DeltaSnapshot? start, DeltaSnapshot now, bool isExact)
    {
        if (start is not null && start.Metadata.Id != now.Metadata.Id)
        {
            return null;
        }

        if (IsCoveredBy(now.Layout) && (!isExact || now.Layout.Schema.Fields.Count == Layout.Schema.Fields.Count))
        {
            return Of(now);
        }

        return start is not null && ActionWriter.Format(start.Metadata) == ActionWriter.Format(now.Metadata)
            ? this
            : null;
    }

    private static MetadataAction FirstMetadata(bool needsMapping)
    {
        var properties = new Dictionary<string, string?>();
        if (needsMapping)
        {
            properties[ReaderFeatures.MappingMode] = "name";
        }

        return new(Guid.NewGuid().ToString(), "", [], properties)
        {
            CreatedTime = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds(),
        };
    }

    private static IEnumerable<string> NamesToMap(DeltaStruct schema) =>
        schema.AllFields().Select(field => field.Name).Where(name => name.AsSpan().ContainsAny(NotInNames)).Distinct();

    private static Definition Changed(LakePath table, MetadataAction start, DeltaStruct schema, DeltaStruct old)
    {
        if (start.IsEnabled(WriterFeatures.ChangeFeed))
        {
            RefuseFeedNames(table, schema, old);
        }

        MetadataAction metadata = start;
        if (ReaderFeatures.MappingOf(start, table) == ColumnMapping.None)
        {
            RefuseNames(table, [.. NamesToMap(schema).Except(NamesToMap(old))]);
        }
        else
        {
            metadata = WithPhysicalNames(start, schema);
        }

        metadata = metadata with { SchemaString = SchemaString.Format(schema) };
        return new(metadata, DeltaLayout.Of(metadata, table), IsChanged: true);
    }

    /// <summary>Spark would take rows that have such a column for those of the feed.</summary>
    private static void RefuseFeedNames(LakePath table, DeltaStruct schema, DeltaStruct old)
    {
        string? taken = schema.Fields.Select(field => field.Name)
            .FirstOrDefault(name => FeedColumns.Contains(name, ColumnNames.Comparer) && old.Find(name) is null);
        if (taken is not null)
        {
            throw DeltaErrors.NameOfChangeFeed(table, taken);
        }
    }

    private static void RefuseNames(LakePath table, string[] bad)
    {
        if (bad.Length == 0)
        {
            return;
        }

        string plain = string.Concat(bad[0].Select(letter => NotInNames.Contains(letter) ? '_' : letter));
        throw DeltaErrors.NamesNeedMapping(table, bad, plain);
    }

    /// <summary>Gives each new field of the schema an id and a name that the table has never used.</summary>
    private static MetadataAction WithPhysicalNames(MetadataAction start, DeltaStruct schema)
    {
        long lastId = Math.Max(start.Number(MaxColumnId) ?? 0, schema.AllFields().Max(field => field.Id) ?? 0);
        foreach (DeltaField field in schema.AllFields().Where(field => field.Id is null))
        {
            field.Metadata[DeltaField.IdKey] = checked((int)++lastId);
            field.Metadata[DeltaField.PhysicalNameKey] = PhysicalNameOf(field);
        }

        var properties = new Dictionary<string, string?>(start.Configuration)
        {
            [MaxColumnId] = lastId.ToString(CultureInfo.InvariantCulture),
        };
        return start with { Configuration = properties };
    }

    /// <summary>
    /// The name is not random, so that two loads which add the same columns at once agree on their files.
    /// </summary>
    private static string PhysicalNameOf(DeltaField field)
    {
        const int GuidBytes = 16;
        byte[] hash = SHA256.HashData(Encoding.UTF8.GetBytes($"{field.Id}:{field.Name}"));
        return $"col-{new Guid(hash.AsSpan(0, GuidBytes))}";
    }

    /// <summary>True if files that were written for this definition are right for the other.</summary>
    private bool IsCoveredBy(DeltaLayout other)
    {
        static string Text(DeltaField field) => SchemaString.Format(new DeltaStruct([field]));
        static IEnumerable<string> Partitions(DeltaLayout layout) => layout.PartitionFields.Select(field => field.Name);

        return other.Mapping == Layout.Mapping
            && Partitions(other).SequenceEqual(Partitions(Layout))
            && !Layout.Schema.Fields.Select(Text).Except(other.Schema.Fields.Select(Text)).Any()
            && other.Schema.Fields.All(field => field.Nullable || Layout.Schema.Find(field.Name) is not null);
    }
}
