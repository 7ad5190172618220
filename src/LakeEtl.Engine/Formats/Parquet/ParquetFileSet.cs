using LakeEtl.Engine.Formats.Parquet.Reading;

namespace LakeEtl.Engine.Formats.Parquet;

/// <summary>What some files' footers say, together. No page is read.</summary>
public sealed class ParquetFileSet
{
    /// <summary>Many are read at once, since the time goes on waiting for storage.</summary>
    private const int FootersUnderWay = 8;

    private ParquetFileSet(IReadOnlyList<ParquetFile> files)
    {
        Files = files;
        Schema = Merge(_ => new InferenceNotes());
    }

    public IReadOnlyList<ParquetFile> Files { get; }

    /// <summary>The files' columns, merged by name, without those of <c>key=value</c> folders.</summary>
    public LakeSchema Schema { get; }

    public long RowCount => Files.Sum(file => file.RowCount);

    /// <summary>
    /// The types that an export noted for its <c>key=value</c> folders, where the files agree on them.
    /// </summary>
    public LakeSchema FolderTypes => new(
        Files.Select(file => file.FolderColumns).OfType<string>().Distinct().SelectMany(FieldsIn)
            .GroupBy(noted => noted.Name, ColumnNames.Comparer)
            .Where(notes => notes.All(noted => noted.Type.Equals(notes.First().Type)))
            .Select(notes => notes.First()));

    /// <param name="first">Stops at the file that reaches this many rows.</param>
    /// <param name="keepsRanges">Whether to keep each chunk's least and greatest value, which takes memory.</param>
    public static ParquetFileSet Read(
        IReadOnlyList<SourceFile> files, RunContext context, long? first = null, bool keepsRanges = false)
    {
        if (DeltaTable.Holding(files, context) is { } table)
        {
            throw ParquetErrors.IsDeltaTable(table);
        }

        var read = new List<ParquetFile>();
        long rows = 0;
        IEnumerable<ParquetFile> footers = files.SelectInOrder(
            file => ParquetFile.Read(file, context.Cancellation, keepsRanges),
            context,
            first is null ? FootersUnderWay : 1);
        foreach (ParquetFile file in footers)
        {
            read.Add(file);
            context.Progress("Reading Parquet footers", file.Source.Address, (double)read.Count / files.Count);
            if ((rows += file.RowCount) >= first)
            {
                break;
            }
        }

        return new ParquetFileSet(read);
    }

    /// <summary>Warns of what merging did to the chosen columns.</summary>
    internal void Report(Func<string, bool> isChosen, RunContext context)
    {
        var notes = new InferenceNotes();
        Merge(name => isChosen(name) ? notes : new InferenceNotes());
        notes.Report(context);
    }

    /// <summary>
    /// Fails if a column of durations is read as its stored counts, and those count different things.
    /// </summary>
    internal void RequireOneUnit(LakeField declared)
    {
        ParquetFile[] byUnit = [.. Files.Where(file => UnitIn(file) is not null).DistinctBy(UnitIn)];
        if (byUnit is [var one, var other, ..])
        {
            throw ParquetErrors.MixedUnits(declared, one.Source, other.Source);
        }

        long? UnitIn(ParquetFile file) =>
            file.Root.Children.ElementAtOrDefault(file.Schema.IndexOf(declared.Name))?.Unit?.Nanoseconds;
    }

    // A note that cannot be read costs only the types, which are then inferred.
    private static LakeSchema FieldsIn(string note)
    {
        try
        {
            return TypeSyntax.Parse(note) is { Kind: LakeKind.Struct } type ? type.Fields : LakeSchema.Empty;
        }
        catch (LakeException)
        {
            return LakeSchema.Empty;
        }
    }

    private LakeSchema Merge(Func<string, InferenceNotes> notesFor) =>
        MergedType.FieldsOf(Files.Select(file => new FieldUse(file.Root, file)), "", notesFor);
}
