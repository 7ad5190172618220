using LakeEtl.Engine.Clusters.Api;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Csv;
using LakeEtl.Engine.Formats.Json;
using LakeEtl.Engine.Formats.Parquet;
using LakeEtl.Engine.Formats.Text;
using static LakeEtl.Engine.Clusters.Sql.SparkSql;

namespace LakeEtl.Engine.Clusters.Sql;

/// <summary>A column of the files.</summary>
/// <param name="FileName">Its name to Spark.</param>
/// <param name="ReadAs">The Spark type that it is read in.</param>
/// <param name="Type">The type that it is then converted to, if that is another.</param>
internal sealed record FileColumn(string FileName, string ReadAs, LakeType? Type = null)
{
    public const string AsText = "STRING";

    public string Name { get; init; } = FileName;

    /// <summary>The column as inference left it, with its notes on spelling. Null where nothing was inferred.</summary>
    public LakeField? Inferred { get; init; }
}

/// <summary>
/// An import as a query of read_files. This class reads Parquet; the text formats add their options and inference.
/// </summary>
internal class SparkImport(ClusterFrame frame, SparkFiles files, RunContext context)
{
    private const string Rescued = "_lakeetl_rescued";
    private const string WithoutRescue = "schemaEvolutionMode => 'none'";

    protected ClusterFrame Frame => frame;

    protected SparkFiles Files => files;

    protected RunContext Context => context;

    protected FileSource Source => Import.Source;

    private FileFrame Import => (FileFrame)frame.Import;

    /// <summary>The format's options of read_files, each as <c>name =&gt; value</c>.</summary>
    protected virtual IEnumerable<string> Options =>
        ["mergeSchema => true", .. RebaseOptions.Select(option => $"{option} => 'CORRECTED'")];

    /// <summary>A query without columns if there is no file, as when nothing new was piped in.</summary>
    public static SparkQuery Compile(ClusterFrame frame, FileFrame local, ReadRequest request, RunContext context)
    {
        ClusterRead read = frame.Once("files", () => new ClusterRead(local.Source, context), context);
        if (read.Files.Count == 0)
        {
            return SparkQuery.Nothing;
        }

        var files = new SparkFiles(read.Files, read.IsWholePath);
        SparkImport import = local switch
        {
            JsonFrame json => new SparkJsonImport(frame, json, files, context),
            CsvFrame csv => new SparkCsvImport(frame, csv, files, context),
            _ => new SparkImport(frame, files, context),
        };
        SparkQuery query = import.Compile(request);
        if (query == SparkQuery.Nothing)
        {
            // Looking for columns has read all that there is.
            read.Finish(context);
            return query;
        }

        return query with { Reads = [read] };
    }

    /// <summary>What all text formats are read with. It refuses the parameters that Spark has nothing for.</summary>
    protected static string[] TextOptionsOf(TextOptions text, params (string Parameter, bool IsGiven)[] unsupported) =>
        unsupported
            .Prepend((Parameter: "Entry", IsGiven: text.Entries.Count > 0))
            .Prepend((Parameter: "RejectPath", IsGiven: text.Rejects is not null))
            .FirstOrDefault(option => option.IsGiven).Parameter is { } parameter
            ? throw ClusterErrors.NotSupportedOnCluster.With(
                $"-{parameter} does not go with -Cluster. Leave one of them out.")
            : [
                "mode => 'FAILFAST'",
                .. text.Encoding is null ? [] : new[] { $"encoding => {Text(text.Encoding.WebName)}" },
            ];

    protected virtual IReadOnlyList<FileColumn> FindColumns(ReadRequest request) =>
        DeltaTable.Holding(files.Files, context) is { } table
            ? throw ParquetErrors.IsDeltaTable(table)
            : [.. Describe(Options).Select(column => column with { Type = Declared(column.Name) })];

    /// <summary>The files' own columns as Spark infers them.</summary>
    protected IReadOnlyList<FileColumn> Describe(IEnumerable<string> options)
    {
        // With a LIMIT, Spark infers from some of the files only.
        string sql =
            $"SELECT * FROM {ReadFiles([], options.Append(WithoutRescue))}{SparkQuery.LimitClause(Source.First)}";
        var plan = new ClusterPlan(frame.Cluster, new SparkQuery(sql, LakeSchema.Empty));
        SparkColumn[] columns = frame.Once(sql, () => plan.Describe(context), context);
        string[] names = ColumnNames.MakeUnique([.. columns.Select(column => column.Name)]);
        return [.. columns.Zip(names, (column, name) => new FileColumn(column.Name, column.TypeText) { Name = name })];
    }

    /// <summary>The wanted columns as they are read, before any conversion.</summary>
    protected SparkQuery Read(
        IReadOnlyList<FileColumn> columns, Func<string, bool> isWanted, string? addressColumn = null)
    {
        FileColumn[] all = [.. columns, .. files.FolderKeys.Select(key => new FileColumn(key, FileColumn.AsText))];
        List<(LakeField Field, string Value)> read =
        [
            .. from column in all
               where isWanted(column.Name)
               let type = SparkType.Parse(column.ReadAs, column.Name)
               select (new LakeField(column.Name, type.Type), type.Convert(files.ValueOf(column.FileName))),
        ];
        read.AddRange(
            addressColumn is null ? [] : [(new LakeField(addressColumn, LakeType.String), files.AddressOfRow)]);

        // The schema is given, so that Spark does not infer it again. What falls outside it would be dropped, were it
        // not rescued.
        string schema = string.Join(", ", all.Select(column => $"{NameInText(column.FileName)} {column.ReadAs}"));
        string table = ReadFiles(
            files.FolderKeys,
            [
                .. Options,
                $"schema => {Text(schema)}",
                $"rescuedDataColumn => '{Rescued}'",
                "readerCaseSensitive => false",
            ]);
        string misfit = Misfit(
            "*",
            Rescued,
            "has no place in the columns that Spark found. Check that the files agree in their columns and types.");
        string list = SparkQuery.ListOf(read.Select(column => column.Value), read.Select(column => column.Field.Name));
        return new SparkQuery(
            $"SELECT {list} FROM {table} WHERE CASE WHEN {Rescued} IS NULL THEN {KeepsRow(columns) ?? "true"} ELSE "
            + $"{misfit} END{SparkQuery.LimitClause(Source.First)}",
            new LakeSchema(read.Select(column => column.Field)))
        {
            Omitted = [.. all.Select(column => column.Name).Where(name => !isWanted(name))],
        };
    }

    /// <summary>The type that -Schema gives the column, or null.</summary>
    protected LakeType? Declared(string column) =>
        Source.Declared.IndexOf(column) is >= 0 and int index ? Source.Declared[index].Type : null;

    /// <summary>An inferred column, with string for whatever of it ends up as text.</summary>
    protected static LakeField AsDemanded(LakeField inferred, ReadRequest request) =>
        inferred.Type is { IsNested: false, Kind: not LakeKind.String } && request.Text.Of(inferred) == TextUse.Whole
            ? inferred.WithType(LakeType.String)
            : TextUse.KeepSpelling(inferred, request.Text);

    /// <summary>The condition for a record to be a row, or null if each one is.</summary>
    protected virtual string? KeepsRow(IReadOnlyList<FileColumn> columns) => null;

    /// <summary>What is done to the columns' text before they get their types.</summary>
    protected virtual SparkQuery Clean(SparkQuery text, IReadOnlyList<FileColumn> columns) => text;

    private string ReadFiles(IEnumerable<string> folderKeys, IEnumerable<string> options) =>
        $"read_files({Text(files.Glob)}, format => '{Import.Format}', "
        + $"partitionColumns => {Text(string.Join(',', folderKeys))}, {string.Join(", ", options)})";

    private SparkQuery Compile(ReadRequest request)
    {
        IReadOnlyList<FileColumn> columns = FindColumns(request);
        string[] names = [.. columns.Select(column => column.Name)];
        if (names.Length == 0)
        {
            return SparkQuery.Nothing;
        }

        if (files.FolderKeys.FirstOrDefault(key =>
            key.Contains(',', StringComparison.Ordinal) || names.Contains(key, ColumnNames.Comparer)) is { } clash)
        {
            throw ClusterErrors.UnusableFolderName(clash);
        }

        LakeSchema ofPaths =
            new PathColumns(files.Files, Source, new FileContent(LakeSchema.Empty, [], names, null), context).Schema;
        var types = new LakeSchema(
            columns
                .Where(column => column.Type is not null)
                .Select(column => new LakeField(column.Name, column.Type!))
                .Concat(ofPaths));
        SparkQuery read = Clean(Read(columns, request.Includes, Source.SourceColumn), columns);
        return read
            .Change(Convert)
            .Annotate(field => columns.FirstOrDefault(column => column.Name == field.Name)?.Inferred ?? field);

        (string Expression, LakeType Type) Convert(LakeField field, string value)
        {
            if (types.IndexOf(field.Name) is not (>= 0 and int index))
            {
                return (value, field.Type);
            }

            LakeType type = types[index].Type;
            Converted converted = SparkConversion.Convert(value, field.Type, type)
                ?? throw ClusterErrors.NotSupportedOnCluster.With(
                    $"A cluster can't read the column '{field.Name}' as {type}. "
                    + "Leave it out of -Schema, and convert it with Invoke-LakeQuery.");
            return (
                converted.OrFail(value, field, $"is not exactly a {type}. Declare a type that holds it with -Schema."),
                type);
        }
    }
}
