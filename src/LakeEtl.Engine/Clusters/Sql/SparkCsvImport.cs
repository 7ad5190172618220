using LakeEtl.Engine.Formats.Csv;
using static LakeEtl.Engine.Clusters.Sql.SparkSql;

namespace LakeEtl.Engine.Clusters.Sql;

/// <summary>
/// Imports CSV. Spark would infer 7 from <c>007</c>, so it reads text, and <see cref="SparkTextTypes"/> settles the
/// types.
/// </summary>
internal sealed class SparkCsvImport(ClusterFrame frame, CsvFrame csv, SparkFiles files, RunContext context)
    : SparkImport(frame, files, context)
{
    // Spark's default is empty text, which would make "" null as well.
    private const string NeverWritten = "lakeetl-null-5d1b7c";

    private static readonly string[] OtherDelimiters = [";", "\t", "|"];

    private readonly bool _hasHeader = csv.Options.HasHeader ?? csv.Options.Header is null;
    private string _delimiter = csv.Options.Delimiter
        ?? (files.Files[0].Address.EndsWith(".tsv", StringComparison.OrdinalIgnoreCase) ? "\t" : ",");

    protected override IEnumerable<string> Options =>
    [
        .. TextOptionsOf(
            csv.Text,
            ("Culture", csv.Options.Culture is not null),
            ("DateFormat", csv.Options.DateFormats.Count > 0),
            ("Quoting None", csv.Options.Quoting == CsvQuoting.None),
            ("RowDelimiter", csv.Options.RowDelimiter is not null)),
        $"header => {(_hasHeader ? "true" : "false")}",
        $"sep => {Text(_delimiter.Replace(@"\", @"\\"))}",
        $"escape => {Text(csv.Options.Quoting == CsvQuoting.Backslash ? @"\" : "\"")}",
        $"nullValue => '{NeverWritten}'",
        "multiLine => true",
        "inferColumnTypes => false",
        // Enforcing the schema means taking each file's columns by position, whatever its header says.
        $"enforceSchema => {(_hasHeader && Files.Files.Count > 1 ? "false" : "true")}",
        .. csv.Options.SkipLines is int lines and > 0 ? new[] { $"skipRows => {Number(lines)}" } : [],
    ];

    protected override IReadOnlyList<FileColumn> FindColumns(ReadRequest request)
    {
        FileColumn[] columns = [.. Named(ReadHeader()).Select(column => column with { Type = Declared(column.Name) })];
        FileColumn[] open =
            [.. columns.Where(column => request.Includes(column.Name) && column.Type is null && !csv.Options.AsText)];
        if (open.Length == 0)
        {
            return columns;
        }

        SparkQuery text = WithNulls(Read(columns, name => open.Any(column => column.Name == name)));
        LakeSchema inferred = Frame.Once(text.Sql, () => Infer(text), Context);
        return Array.ConvertAll(columns, WithType);

        FileColumn WithType(FileColumn column)
        {
            if (inferred.IndexOf(column.Name) is not (>= 0 and int index))
            {
                return column;
            }

            LakeField field = AsDemanded(inferred[index], request);
            return column with { Type = field.Type, Inferred = field };
        }
    }

    protected override string? KeepsRow(IReadOnlyList<FileColumn> columns) =>
        csv.Options.KeepsEmptyRows ?? columns.All(column => Declared(column.Name) is not null)
            ? null
            : $"coalesce({string.Join(", ", columns.Select(column => Name(column.FileName)))}) IS NOT NULL";

    protected override SparkQuery Clean(SparkQuery text, IReadOnlyList<FileColumn> columns) =>
        WithNulls(text).Change((field, value) => columns.FirstOrDefault(column => column.Name == field.Name) switch
        {
            { Type.Kind: not LakeKind.String } => (SparkTextTypes.Trimmed(value), field.Type),
            not null when csv.Text.Encoding is null =>
                (
                    $"CASE WHEN contains({value}, '\uFFFD') THEN "
                    + $"{Misfit(field.Name, value, "is not UTF-8. Name the files' encoding with -Encoding.")} ELSE "
                    + $"{value} END",
                    field.Type),
            _ => (value, field.Type),
        });

    private LakeSchema Infer(SparkQuery text)
    {
        var plan = new ClusterPlan(Frame.Cluster, text);
        LakeSchema columns = SparkTextTypes.Infer(plan, mayHaveDecimalComma: _delimiter != ",", Context);
        string[] ambiguous =
            [.. columns.Where(column => column.HasAmbiguousPoint).Select(column => $"'{column.Name}'")];
        if (ambiguous.Length > 0)
        {
            Context.Warn(
                $"A point may group thousands in {InferenceNotes.Summarize(ambiguous)}, so the values were kept as "
                + "text. Name their spelling with Convert-LakeColumn -Culture.");
        }

        return columns;
    }

    private SparkQuery WithNulls(SparkQuery text) =>
        text.Change((field, value) => (SparkConversion.NullIfIn(value, csv.Options.NullValues), field.Type));

    private IReadOnlyList<FileColumn> ReadHeader()
    {
        IReadOnlyList<FileColumn> columns = Describe(Options);
        string only = columns is [{ FileName: var name }] ? name : "";
        string likely = OtherDelimiters.MaxBy(other => only.Split(other).Length)!;
        if (csv.Options.Delimiter is null && only.Contains(likely, StringComparison.Ordinal))
        {
            _delimiter = likely;
            return Describe(Options);
        }

        return columns;
    }

    private IEnumerable<FileColumn> Named(IReadOnlyList<FileColumn> columns)
    {
        // Spark calls a column without a name _c0, _c1 and so on.
        IReadOnlyList<string> names = csv.Options.Header
            ?? [.. columns.Select((column, i) => column.FileName == $"_c{Number(i)}" ? "" : column.FileName)];
        return names.Count == columns.Count
            ? columns.Zip(ColumnNames.MakeUnique(names), (column, name) => column with { Name = name })
            : throw ClusterErrors.NotSupportedOnCluster.With(
                $"-Header has {names.Count} names, and the files have {columns.Count} columns. "
                + "Name each column, and check -Delimiter.");
    }
}
