using LakeEtl.Engine.Formats.Parquet.Reading;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Formats.Parquet;

/// <summary>
/// Reads Parquet files: their footers when it is opened, and then only the wanted columns and row groups.
/// </summary>
public sealed class ParquetFrame(FileSource source) : FileFrame(source)
{
    public override string Format => "parquet";

    public override bool IsCheapToPreview => true;

    protected override FileContent Read(IReadOnlyList<SourceFile> files, ReadRequest request, RunContext context)
    {
        var set = ParquetFileSet.Read(files, context, Source.First, keepsRanges: request.Condition is not null);
        set.Report(name => request.Includes(name) && Source.Declared.IndexOf(name) < 0, context);
        foreach (LakeField number in Source.Declared.Where(field => field.Type.IsNumber))
        {
            set.RequireOneUnit(number);
        }

        var schema = new LakeSchema(set.Schema
            .Where(field => request.Includes(field.Name))
            .Select(
                field => Source.Declared.IndexOf(field.Name) is >= 0 and int declared
                    ? field with { Type = Source.Declared[declared].Type }
                    : field));
        long limit = Math.Min(Source.First ?? long.MaxValue, request.Limit ?? long.MaxValue);
        IEnumerable<FileBatch> batches = RowGroups(set, schema, limit, null, context).ReadAhead(set.RowCount, context);

        // A declared type is checked in every row.
        bool maySkip = schema.All(field => field.Type.Equals(set.Schema[set.Schema.IndexOf(field.Name)].Type));
        return new FileContent(schema, batches, [.. set.Schema.Names.Where(name => !request.Includes(name))], null)
        {
            FolderTypes = set.FolderTypes,
            Candidates = maySkip && request.Limit is null
                ? conditions => RowGroups(set, schema, limit, conditions, context).ReadAhead(set.RowCount, context)
                : null,
        };
    }

    private static IEnumerable<RowGroupReader> RowGroups(
        ParquetFileSet set, LakeSchema schema, long limit, Func<SourceFile, BoundCondition>? conditionOf,
        RunContext context)
    {
        int skipped = 0;
        foreach (ParquetFile file in set.Files)
        {
            ILookup<FieldKey, FieldUse> fields = new FieldUse(file.Root, file).Parts.ToLookup(part => part.Key);
            StoredField?[] stored = [.. schema.Select(field => fields[field.Key].FirstOrDefault()?.Field)];
            BoundCondition? condition = conditionOf?.Invoke(file.Source);
            foreach (StoredRowGroup group in file.RowGroups.Where(group => group.RowCount > 0))
            {
                if (limit <= 0)
                {
                    yield break;
                }

                if (condition?.Candidates.MayHold(name => RangeOf(schema.IndexOf(name), group)) == false)
                {
                    skipped++;
                    continue;
                }

                long rowCount = Math.Min(limit, group.RowCount);
                yield return new RowGroupReader(file.Source, group, schema, stored, rowCount, context.Cancellation)
                {
                    Condition = condition,
                };
                limit -= group.RowCount;
            }

            ColumnRange? RangeOf(int column, StoredRowGroup group) =>
                ChunkRange.Of(stored[column], group, schema[column].Type);
        }

        if (skipped > 0)
        {
            context.Verbose(
                $"The condition rules out {skipped} of {set.Files.Sum(file => file.RowGroups.Count)} row groups.");
        }
    }
}
