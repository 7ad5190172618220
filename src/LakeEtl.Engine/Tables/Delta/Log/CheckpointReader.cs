using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Parquet;
using LakeEtl.Engine.Formats.Parquet.Metadata;
using LakeEtl.Engine.Formats.Parquet.Reading;

namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>Reads some kinds of action from a checkpoint's part or sidecar, a few rows at a time.</summary>
internal static class CheckpointReader
{
    private const string Stats = "stats";
    private const string ParsedStats = "stats_parsed";

    /// <param name="kinds">The columns to read. A JSON checkpoint gives all of its actions.</param>
    public static IEnumerable<DeltaAction> Read(
        LakeEntry file, string[] kinds, bool withStats, CancellationToken cancellation) =>
        IsJson(file)
            ? DeltaLog.ReadCommit(file, cancellation, withStats)
            : ReadParquet(new SourceFile(file, file.Path), kinds, withStats, null, cancellation);

    /// <summary>
    /// Reads only what tells which files they are, so that damage to their other fields does no harm.
    /// </summary>
    public static IEnumerable<RemoveAction> ReadTombstones(LakeEntry file, CancellationToken cancellation)
    {
        IEnumerable<DeltaAction> actions = IsJson(file)
            ? DeltaLog.ReadCommit(file, cancellation, withStats: false)
            : ReadParquet(new SourceFile(file, file.Path), ["remove"], false, ["path", "deletionVector"], cancellation);
        return actions.OfType<RemoveAction>();
    }

    /// <summary>True if the error is about a checkpoint's content, and not about reaching its file.</summary>
    public static bool IsDamage(LakeException error) => error.Id == DataErrors.LimitExceeded
        || error.Id == DataErrors.ValueDoesNotFit
        || error.Id.Kind == ErrorKind.InvalidData;

    private static bool IsJson(LakeEntry file) => file.Path.Name.EndsWith(".json", StringComparison.Ordinal);

    /// <param name="fields">Those of each action that are wanted. It is null for all.</param>
    private static IEnumerable<DeltaAction> ReadParquet(
        SourceFile source, string[] kinds, bool withStats, string[]? fields, CancellationToken cancellation)
    {
        var file = ParquetFile.Read(source, cancellation, checksNames: true);
        var json = new ByteBuffer();
        foreach (StoredRowGroup group in file.RowGroups.Where(group => group.RowCount > 0))
        {
            StoredField[] stored =
            [
                .. file.Root.Children
                    .Where(column => kinds.Contains(column.Node.Name) && column.Type.Kind == LakeKind.Struct)
                    .Select(column => NeededPart(column, group, withStats, fields)),
            ];
            if (stored.Length == 0)
            {
                continue;
            }

            if (stored.SelectMany(action => action.Children).Any(HasUnmarkedMap))
            {
                throw DeltaErrors.Damaged($"The checkpoint '{source.Address}'", "its footer doesn't mark a map as one");
            }

            var schema = new LakeSchema(stored.Select(column => new LakeField(column.Node.Name, Lenient(column.Type))));
            using var reader = new RowGroupReader(source, group, schema, stored, group.RowCount, cancellation);
            while (!reader.IsFinished)
            {
                foreach (Batch batch in reader.ReadPiece())
                {
                    foreach (DeltaAction action in ActionsOf(batch, schema, source.Address, json))
                    {
                        yield return action;
                    }
                }
            }
        }
    }

    // Through JSON, so that one parser knows the actions.
    private static IEnumerable<DeltaAction> ActionsOf(Batch batch, LakeSchema schema, string address, ByteBuffer json)
    {
        for (int i = 0; i < schema.Count; i++)
        {
            Column column = batch[i];
            for (int row = 0; row < column.Length && column.NullCount < column.Length; row++)
            {
                if (IsBlank(column, row))
                {
                    continue;
                }

                json.Clear();
                JsonText.Write(column, row, json);
                yield return ActionReader.Read(schema[i].Name, json.Memory, withStats: true, address)!;
            }
        }
    }

    // Some writers store an absent action as a struct of nulls.
    private static bool IsBlank(Column column, int row)
    {
        for (int i = 0; !column.IsNull(row) && i < column.Children.Count; i++)
        {
            if (!column.Children[i].IsNull(row))
            {
                return false;
            }
        }

        return true;
    }

    private static StoredField NeededPart(StoredField action, StoredRowGroup group, bool withStats, string[]? fields)
    {
        bool hasText = action.Children.Any(part => part.Node.Name == Stats && !group.Chunks[part.FirstLeaf].IsAllNull);
        List<StoredField> parts = [.. action.Children.Where(part => part.Node.Name switch
        {
            Stats => withStats,
            ParsedStats => withStats && !hasText,
            "partitionValues_parsed" => false,
            var name => fields?.Contains(name) ?? true,
        })];
        return parts.Count == 0
            ? action
            : action.WithFields(
                [.. parts.Select(part => part.Node.Name)],
                parts.ConvertAll(part => part.Node.Name == ParsedStats ? Gregorian(part) : AsText(part)));
    }

    // It would be read as an object with a single key, and so its entries as absent.
    private static bool HasUnmarkedMap(StoredField field) =>
        field is { Type.Kind: LakeKind.Struct, Node.Children: [{ Repetition: FieldRepetition.Repeated }] }
        || field.Children.Any(HasUnmarkedMap);

    // An action has no binary values. Text whose mark the footer has lost would otherwise come out as Base64.
    private static StoredField AsText(StoredField field) => field.Type.Kind == LakeKind.Binary
        ? field with { Type = LakeType.String }
        : field with { Children = [.. field.Children.Select(AsText)] };

    // A bound that we could not read as a value must not make the whole table unreadable.
    private static StoredField Gregorian(StoredField field) =>
        field with { HasHybridCalendar = false, Children = [.. field.Children.Select(Gregorian)] };

    private static LakeType Lenient(LakeType type) => type.Kind switch
    {
        LakeKind.Date or LakeKind.Timestamp or LakeKind.TimestampTz or LakeKind.Binary => LakeType.String,
        LakeKind.List when type.IsMap => LakeType.Map(Lenient(type.MapValue.Type)),
        LakeKind.List => LakeType.List(Lenient(type.Element)),
        LakeKind.Struct =>
            LakeType.Struct(new LakeSchema(type.Fields.Select(part => part with { Type = Lenient(part.Type) }))),
        _ => type,
    };
}
