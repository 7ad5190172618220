using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Formats;

/// <summary>What every file format's import is given.</summary>
public sealed record FileSource(IReadOnlyList<PathPattern> Paths)
{
    /// <summary>Unlike a request's limit, this one also confines type inference to the rows taken.</summary>
    public long? First { get; init; }

    /// <summary>The name of an added column that holds each row's file.</summary>
    public string? SourceColumn { get; init; }

    /// <summary>The types that the user gave for some columns.</summary>
    public LakeSchema Declared { get; init; } = LakeSchema.Empty;

    public IReadListener? Listener { get; init; }

    /// <summary>The files that opening the plan would read.</summary>
    public static IEnumerable<FileSource> AllOf(Frame plan) =>
        plan.Sources().OfType<FileFrame>().Select(files => files.Source);
}

/// <summary>A batch that comes from one file, or from several small ones.</summary>
public sealed record FileBatch(SourceFile File, Batch Rows)
{
    /// <summary>The files after the first, in order.</summary>
    public IReadOnlyList<FileStart> LaterFiles { get; init; } = [];

    /// <summary>A batch for each file.</summary>
    public IEnumerable<FileBatch> Split()
    {
        FileStart[] starts = [new(File, 0), .. LaterFiles];
        int[] ends = [.. LaterFiles.Select(later => later.Row), Rows.RowCount];
        return starts.Zip(ends, (start, end) => new FileBatch(start.File, Rows.Slice(start.Row, end - start.Row)));
    }
}

/// <summary>Where in a batch a file's rows start.</summary>
public sealed record FileStart(SourceFile File, int Row);

/// <summary>The files' own columns and rows, in file order.</summary>
public sealed record FileContent(
    LakeSchema Schema, IEnumerable<FileBatch> Batches, IReadOnlyList<string> OmittedColumns, IDisposable? Resource)
{
    /// <summary>The types that the files themselves give to the columns of their <c>key=value</c> folders.</summary>
    public LakeSchema FolderTypes { get; init; } = LakeSchema.Empty;

    /// <summary>The files with each archive's members in its place, if the format opens archives.</summary>
    public IReadOnlyList<SourceFile>? Files { get; init; }

    /// <summary>
    /// Gives the batches less some rows that fail their file's condition, if the format can skip rows.
    /// </summary>
    public Func<Func<SourceFile, BoundCondition>, IEnumerable<FileBatch>>? Candidates { get; init; }
}

/// <summary>A source that reads files. It finds them, and adds the columns that come from their paths.</summary>
public abstract class FileFrame(FileSource source) : SourceFrame
{
    public FileSource Source { get; } = source;

    /// <summary>The format's name in lower case, such as <c>json</c>.</summary>
    public abstract string Format { get; }

    public override string ToString() =>
        $"{Format}({InferenceNotes.Summarize([.. Source.Paths.Select(path => path.ToString())])})";

    /// <summary>
    /// Settles the schema over all the files. It may give more rows than <see cref="FileSource.First"/>.
    /// </summary>
    protected abstract FileContent Read(IReadOnlyList<SourceFile> files, ReadRequest request, RunContext context);

    protected sealed override BatchStream OpenCore(ReadRequest request, RunContext context)
    {
        FileSource source = request.IsPreview ? Source with { Listener = null } : Source;
        context = request.IsPreview ? Unobserved.Until(context.Cancellation) : context;
        var receipt = ReadReceipt.Begin(source, context);
        IReadOnlyList<SourceFile> files = receipt.Files;
        FileContent content = Read(files, request, context);
        try
        {
            var pathColumns = new PathColumns(content.Files ?? files, Source, content, context);

            // The first rows are those of the files, not those that pass.
            IEnumerable<FileBatch> rows = request.Condition is { } condition && Source.First is null
                && content.Candidates is { } candidates
                ? candidates(pathColumns.ConditionsFor(condition, content.Schema))
                : content.Batches;
            IEnumerable<Batch> batches = Announced(rows, source.Listener)
                .Select(pathColumns.AddTo)
                .TakeRows(Source.First)
                .JoinSmall();
            return new BatchStream(pathColumns.Schema, receipt.CompleteAfter(batches, request), content.Resource)
            {
                OmittedColumns = content.OmittedColumns,
            };
        }
        catch
        {
            content.Resource?.Dispose();
            throw;
        }
    }

    private static IEnumerable<FileBatch> Announced(IEnumerable<FileBatch> batches, IReadListener? listener)
    {
        long count = 0;
        foreach (FileBatch batch in batches.Where(batch => batch.Rows.RowCount > 0))
        {
            listener?.Reached(batch.File, count);
            foreach (FileStart later in batch.LaterFiles)
            {
                listener?.Reached(later.File, count + later.Row);
            }

            count += batch.Rows.RowCount;
            yield return batch;
        }
    }
}
