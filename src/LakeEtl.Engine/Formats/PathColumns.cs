using System.Text;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Formats;

/// <summary>
/// The columns that come from a file's path: its <c>key=value</c> folders, and its address if asked for.
/// </summary>
public sealed class PathColumns
{
    /// <summary>How Hive and Spark name the folder of a null value.</summary>
    public const string NullFolderValue = "__HIVE_DEFAULT_PARTITION__";

    /// <summary>How a portable export names the folder of empty text, since Spark refuses <c>key=</c>.</summary>
    public const string EmptyFolderValue = "__LAKEETL_EMPTY__";

    // Each folder has the name by which -Schema knows it.
    private readonly List<LakeField> _folders = [];
    private readonly bool _addsAddress;

    internal PathColumns(IReadOnlyList<SourceFile> files, FileSource source, FileContent content, RunContext context)
    {
        string[] ownNames = [.. content.Schema.Names, .. content.OmittedColumns];
        var fields = new List<LakeField>(content.Schema);
        foreach (IGrouping<FieldKey, string?> folder in files
            .SelectMany(KeyedFoldersOf)
            .GroupBy(pair => pair.Key, pair => pair.Value))
        {
            string key = folder.Key.Text;
            string name = ColumnNames.MakeUnique(
                [.. ownNames.Union(fields.Select(field => field.Name), ColumnNames.Comparer), key])[^1];
            if (folder.Key.Repeat > 0)
            {
                context.Warn(
                    $"The files lie in more than one level of folders named '{key}'. "
                    + $"The inner folders' values are in '{name}'.");
            }
            else if (name != key)
            {
                context.Warn(
                    $"The files have a column '{key}' and lie in folders of that name too. "
                    + $"The folders' values are in '{name}'.");
            }

            string declaredAs = folder.Key.Repeat > 0 ? name : key;
            int declared = source.Declared.IndexOf(declaredAs);
            LakeType type = declared >= 0
                ? source.Declared[declared].Type
                : Infer([.. folder.OfType<string>().Distinct()], content.FolderTypes, declaredAs);
            _folders.Add(new LakeField(declaredAs, type) { Key = folder.Key });
            fields.Add(new LakeField(name, type) { IsSometimesAbsent = folder.Count() < files.Count });
        }

        if (ownNames.Length > 0)
        {
            CheckDeclared(source.Declared, [.. ownNames, .. _folders.Select(folder => folder.Name)]);
        }

        if (source.SourceColumn is { } address)
        {
            _addsAddress = true;
            fields.Add(new LakeField(address, LakeType.String));
        }

        Schema = ownNames.Length == 0 ? LakeSchema.Empty : new LakeSchema(fields);
    }

    internal LakeSchema Schema { get; }

    /// <summary>The keys and values of the <c>key=value</c> folders between a file and its root.</summary>
    public static IEnumerable<(string Key, string? Value)> FoldersOf(SourceFile file) =>
        from folder in file.Folders
        let sign = folder.IndexOf('=', StringComparison.Ordinal)
        where sign > 0
        select (Uri.UnescapeDataString(folder[..sign]), ValueOf(folder[(sign + 1)..]));

    /// <param name="spelling">What follows the <c>=</c> in a folder's name.</param>
    public static string? ValueOf(string spelling) => spelling switch
    {
        NullFolderValue => null,
        EmptyFolderValue => "",
        _ => Uri.UnescapeDataString(spelling),
    };

    internal Batch AddTo(FileBatch batch) => _folders.Count == 0 && !_addsAddress
        ? batch.Rows
        : batch.LaterFiles.Count > 0 ? Batch.Concatenate([.. batch.Split().Select(AddTo)])
        : new Batch(
            [.. batch.Rows.Columns, .. ValuesOf(batch.File).Select(value => value.Repeat(batch.Rows.RowCount))],
            batch.Rows.RowCount);

    /// <summary>For each file, the condition on its own columns, with those from its path as constants.</summary>
    internal Func<SourceFile, BoundCondition> ConditionsFor(Expression condition, LakeSchema own)
    {
        var bound = new Dictionary<Expression, BoundCondition>();
        return file =>
        {
            List<Column> values = _folders.Count == 0 && !_addsAddress ? [] : ValuesOf(file);
            Expression known = condition.ReplaceColumns(column =>
                Schema.IndexOf(column.Name) - own.Count is >= 0 and int index ? Constant.Of(values[index]) : column);
            return bound.TryGetValue(known, out BoundCondition? same)
                ? same
                : bound[known] = new BoundCondition(known, own);
        };
    }

    /// <summary>The values from the file's path, each as a column of one row.</summary>
    private List<Column> ValuesOf(SourceFile file)
    {
        Dictionary<FieldKey, string?> values = KeyedFoldersOf(file).ToDictionary();
        var columns = new List<Column>();
        foreach (LakeField folder in _folders)
        {
            Column value = Column.OfText([values.GetValueOrDefault(folder.Key)]);
            columns.Add(ColumnConversion.Convert(value, folder.Type, (_, text, reason) => DataErrors.DoesNotFit(
                $"The folder of '{file.Address}'", folder.Name, text, reason, "Declare another type with -Schema.")));
        }

        if (_addsAddress)
        {
            columns.Add(Column.OfText([file.Address]));
        }

        return columns;
    }

    // Azure's logs have m= twice: for the month, and for the minute.
    private static IEnumerable<(FieldKey Key, string? Value)> KeyedFoldersOf(SourceFile file)
    {
        var uses = new Dictionary<string, int>(ColumnNames.Comparer);
        foreach ((string key, string? value) in FoldersOf(file))
        {
            int repeat = uses.GetValueOrDefault(key);
            uses[key] = repeat + 1;
            yield return (new FieldKey(key, repeat), value);
        }
    }

    private static void CheckDeclared(LakeSchema declared, string[] known)
    {
        if (declared.Names.FirstOrDefault(name => !known.Contains(name, ColumnNames.Comparer)) is { } unknown)
        {
            throw ColumnNames.Unknown(unknown, known);
        }
    }

    // A type is taken only if it writes every value as the folder does, so "month=01" stays text.
    private static LakeType Infer(string[] values, LakeSchema noted, string key) =>
        noted.IndexOf(key) is >= 0 and int index && values.All(value => KeepsSpelling(value, noted[index].Type))
            ? noted[index].Type
        : Array.Find(
            [LakeType.Long, LakeType.Date],
            type => values.Length > 0 && values.All(value => KeepsSpelling(value, type)))
            ?? LakeType.String;

    private static bool KeepsSpelling(string value, LakeType type)
    {
        var builder = new ColumnBuilder(type, 1);
        return ValueParser.TryAppend(Encoding.UTF8.GetBytes(value), builder) is null
            && ValueText.Format(builder.Build(), 0) == value;
    }
}
