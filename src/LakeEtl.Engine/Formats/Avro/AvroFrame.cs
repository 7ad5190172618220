using System.Collections.Concurrent;

namespace LakeEtl.Engine.Formats.Avro;

/// <summary>
/// Reads Avro container files: all their headers when it is opened, and then their records as a stream.
/// </summary>
public sealed class AvroFrame(FileSource source) : FileFrame(source)
{
    /// <summary>Many are read at once, since the time goes on waiting for storage.</summary>
    private const int HeadersUnderWay = 8;

    private const string Activity = "Reading Avro";

    public override string Format => "avro";

    protected override FileContent Read(IReadOnlyList<SourceFile> files, ReadRequest request, RunContext context)
    {
        List<AvroType> roots = ReadSchemas(files, context);
        AvroType[] records =
            [.. roots.Distinct().SelectMany(AvroPlan.RecordsOf).Where(type => type.Kind != AvroKind.Null)];
        (LakeField Field, AvroType[] Uses)[] all = [.. AvroColumns.Match(records)];
        var notes = new InferenceNotes();
        var columns = new AvroColumns(notes);
        var schema = new LakeSchema(all.Where(each => request.Includes(each.Field.Name)).Select(each =>
            Source.Declared.IndexOf(each.Field.Name) is >= 0 and int declared
                ? each.Field with { Type = Source.Declared[declared].Type }
                : columns.Settle(each.Field, each.Uses)));
        notes.Report(context);
        long limit = Math.Min(Source.First ?? long.MaxValue, request.Limit ?? long.MaxValue);
        string[] omitted = [.. all.Select(each => each.Field.Name).Except(schema.Names)];
        return new FileContent(schema, ReadRows(files, roots, schema, limit, context), omitted, null);
    }

    /// <summary>Each file's type. Files with the same schema share one.</summary>
    private static List<AvroType> ReadSchemas(IReadOnlyList<SourceFile> files, RunContext context)
    {
        var parsed = new ConcurrentDictionary<(string Json, bool HasHybridCalendar), AvroType>();
        var roots = new List<AvroType>();
        foreach (AvroType root in files.SelectInOrder(SchemaOf, context, HeadersUnderWay))
        {
            context.Progress($"{Activity} schemas", files[roots.Count].Address, (double)roots.Count / files.Count);
            roots.Add(root);
        }

        return roots;

        AvroType SchemaOf(SourceFile file)
        {
            using var container = AvroContainer.Open(file, context.Cancellation);
            return AvroErrors.Decode(file, () => parsed.GetOrAdd(
                (container.Schema, container.HasHybridCalendar),
                header => AvroSchema.Parse(header.Json, header.HasHybridCalendar)));
        }
    }

    private IEnumerable<FileBatch> ReadRows(
        IReadOnlyList<SourceFile> files, List<AvroType> roots, LakeSchema schema, long limit, RunContext context)
    {
        var plans = new Dictionary<AvroType, AvroPlan>();
        long totalBytes = files.Sum(file => file.Entry.Length), bytesBefore = 0, rowCount = 0;
        foreach ((SourceFile file, AvroType root) in files.Zip(roots).TakeWhile(_ => rowCount < limit))
        {
            if (!plans.TryGetValue(root, out AvroPlan? plan))
            {
                plans[root] = plan = new AvroPlan(root, schema, Source.Declared);
            }

            using var container = AvroContainer.Open(file, context.Cancellation);
            var rows = new AvroRows(file, container, plan, context);
            while (AvroErrors.Decode(file, () => rows.ReadBatch(limit - rowCount)) is { } batch)
            {
                context.Cancellation.ThrowIfCancellationRequested();
                GarbageLimit.Enforce();
                rowCount += batch.RowCount;
                long bytesRead = bytesBefore + container.Position;
                double? fraction = bytesRead <= totalBytes ? (double)bytesRead / totalBytes : null;
                context.Progress(Activity, $"{rowCount:N0} rows, {file.Entry.Path.Name}", fraction);
                yield return new FileBatch(file, batch);
            }

            bytesBefore += container.Position;
        }
    }
}
