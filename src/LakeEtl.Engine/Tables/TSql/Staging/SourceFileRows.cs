using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Parquet;
using LakeEtl.Engine.Formats.Parquet.Metadata;
using LakeEtl.Engine.Storage.Containers;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>A pool reads these Parquet files where they are in the lake. Only their footers are read here.</summary>
internal sealed class SourceFileRows(LakeSchema schema, RemoteFiles files) : RemoteRows
{
    private static readonly string[] Codecs = ["None", "Snappy", "Gzip"];

    public override LakeSchema Schema => schema;

    public override LakePath Folder => files.Folder;

    /// <summary>
    /// The result is null unless the plan only chooses and renames the columns of Parquet files in the lake, and COPY
    /// INTO reads those exactly.
    /// </summary>
    public static SourceFileRows? For(Frame input, FileTransfer transfer, RunContext context)
    {
        var steps = new Stack<StepFrame>();
        for (; input is SelectFrame or RenameFrame; input = steps.Peek().Input)
        {
            steps.Push((StepFrame)input);
        }

        if (input is not ParquetFrame { Source: { First: null, Declared.Count: 0, Paths.Count: > 0 } source }
            || source.Paths.Any(path => AzureLocation.Of(path.Root) is null))
        {
            return null;
        }

        IReadOnlyList<SourceFile> found = SourceFile.Resolve(source.Paths, context.Cancellation);
        if (found.Count == 0)
        {
            return null;
        }

        var set = ParquetFileSet.Read(found, context);
        LakeSchema all =
            new PathColumns(found, source, new FileContent(set.Schema, [], [], null), Unobserved.Context).Schema;
        (LakeSchema schema, int[] positions) = Follow(steps, all, context);
        if (FindObstacle(set, all, positions, transfer.Rules) is { } obstacle)
        {
            string why = $"The pool can't read the source's files as they are, because {obstacle}.";
            if (!transfer.HasStagingPath)
            {
                throw SqlErrors.StagingUnusable.With($"{why} Give -StagingPath, so that the rows are staged.");
            }

            context.Verbose($"{why} The rows are staged.");
            return null;
        }

        IReadOnlyList<ParquetColumn> stored = set.Files[0].Columns;
        LakePath[] paths = [.. found.Select(file => file.Entry.Path)];
        RemoteColumn[] columns =
            [.. positions.Select(position => Describe(stored[position], position, transfer.Rules))];
        return new SourceFileRows(
            schema, new RemoteFiles(CommonFolder.Of(paths), set.RowCount, columns) { Files = paths });
    }

    public override RemoteFiles Provide(Func<LakePath> stagingFolder, RunContext context) => files;

    /// <summary>It gives the columns after the steps, and where each is in the source.</summary>
    private static (LakeSchema Schema, int[] Positions) Follow(
        IEnumerable<StepFrame> steps, LakeSchema schema, RunContext context)
    {
        int[] positions = [.. Enumerable.Range(0, schema.Count)];
        foreach (StepFrame step in steps)
        {
            using BatchStream output = step.OnBehalf(own => step.ApplyToNoRows(schema, [], own), context);

            // A field has the position of its struct, which is then an obstacle, as any nested column is.
            positions = step is SelectFrame select
                ? [.. select.Choose(schema, []).Select(chosen => positions[chosen.Path.ColumnIndex])]
                : positions;
            schema = output.Schema;
        }

        return (schema, positions);
    }

    private static string? FindObstacle(ParquetFileSet set, LakeSchema all, int[] positions, CopyRules rules)
    {
        ParquetFile first = set.Files[0];
        IReadOnlyList<ParquetColumn> columns = first.Columns;
        return set.Files
            .Select(ObstacleIn)
            .Concat(positions.Select(ObstacleAt))
            .FirstOrDefault(obstacle => obstacle is not null);

        // A pool takes a column by its position or its exact name, and Fabric loads null for one that it doesn't find.
        string? ObstacleIn(ParquetFile file) => file.Source switch
        {
            var source when !file.Columns.SequenceEqual(columns) =>
                $"'{source.Address}' has other columns than '{first.Source.Address}'",
            _ when ContainerOf(file) != ContainerOf(first) => "they are in more than one container",
            var source when source.Entry.Path.Key.AsSpan().ContainsAny("*\\") =>
                $"the name of '{source.Address}' would be taken for a wildcard",
            var source when file.Codecs.Except(Codecs).FirstOrDefault() is { } codec =>
                $"'{source.Address}' is compressed with {codec}",
            _ when !rules.MatchesColumnsByName
                && columns.FirstOrDefault(column => column.Physical is null) is { } nested =>
                $"the column '{nested.Name}' is nested",
            _ => null,
        };

        string? ObstacleAt(int position)
        {
            LakeField field = all[position];
            string? problem = columns.ElementAtOrDefault(position) switch
            {
                null => "comes from the files' paths",
                var stored when stored.Name != field.Name || stored.Name.Length > SqlText.MaxNameLength =>
                    "has a name in the files that a table can't have",
                var stored when !IsReadExactly(stored, rules) || MayHaveNineDecimals(stored) =>
                    $"is stored in a form of {field.Type} that it doesn't read exactly",
                _ => null,
            };
            return problem is null ? null : $"the column '{field.Name}' {problem}";
        }

        // INT96 has room for nine decimals, and a pool cuts them off. Spark writes six.
        bool MayHaveNineDecimals(ParquetColumn column) =>
            column.Physical == ParquetPhysicalType.Int96 && !set.Files.All(file => file.IsFromSpark);
    }

    private static string ContainerOf(ParquetFile file) =>
        AzureLocation.Of(file.Source.Entry.Path with { Key = "" })!.AbfssAddress;

    // A 32-bit float is not read exactly, since its 0.1 would arrive as 0.10000000149011612.
    private static bool IsReadExactly(ParquetColumn column, CopyRules rules) => column.Annotation switch
    {
        _ when column.Physical is null => false,

        // HexBinary says why.
        _ when column.Type.Kind == LakeKind.Binary && rules.NeedsHexBinary => false,
        { Kind: ParquetLogicalKind.None } =>
            column.Physical is not (ParquetPhysicalType.Float or ParquetPhysicalType.FixedLenByteArray),
        { Kind: ParquetLogicalKind.String } => column.Type.Kind == LakeKind.String,
        { Kind: ParquetLogicalKind.Date } => true,
        { Kind: ParquetLogicalKind.Integer, IsSigned: true, BitWidth: > 8 } => true,
        { Kind: ParquetLogicalKind.Decimal } => column.Type.Kind == LakeKind.Decimal,
        { Kind: ParquetLogicalKind.Timestamp } when column.Type.Kind != LakeKind.TimestampTz => false,
        { Kind: ParquetLogicalKind.Timestamp, IsUtc: true, Unit: ParquetTimeUnit.Milliseconds } => true,
        { Kind: ParquetLogicalKind.Timestamp, IsUtc: true, Unit: ParquetTimeUnit.Microseconds } =>
            rules.Timestamps == ParquetTimestamps.Microseconds,
        _ => false,
    };

    private static RemoteColumn Describe(ParquetColumn column, int position, CopyRules rules)
    {
        string? storedAs = column switch
        {
            { Annotation.BitWidth: 16 } => "smallint",
            { Type.Kind: LakeKind.TimestampTz } when rules.Timestamps == ParquetTimestamps.Microseconds =>
                "datetime2(6)",
            { Type.Kind: LakeKind.TimestampTz } => "datetime2(7)",
            _ => null,
        };
        string name = rules.MatchesColumnsByName ? column.Name : RowTransfer.ColumnName(position);
        return new RemoteColumn(name, position, storedAs is null ? null : SqlColumnType.Parse(storedAs));
    }
}
