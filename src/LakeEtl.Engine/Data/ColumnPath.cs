namespace LakeEtl.Engine.Data;

/// <summary>A column, or a field inside a struct column, as a name such as <c>location.city</c> reaches it.</summary>
public sealed class ColumnPath
{
    private readonly int[] _steps;

    private ColumnPath(int[] steps, string text, LakeField field, LakeField leaf) =>
        (_steps, Text, Field, Leaf) = (steps, text, field, leaf);

    /// <summary>The path with its dots, in the spelling of the schema.</summary>
    public string Text { get; }

    /// <summary>The field as its struct has it.</summary>
    public LakeField Leaf { get; }

    /// <summary>The position of the column, and then that of each field on the way.</summary>
    public IReadOnlyList<int> Steps => _steps;

    /// <summary>The field as a column of its own, where the path's dots have become underscores.</summary>
    public LakeField Field { get; }

    /// <summary>The position of the column that holds the field.</summary>
    public int ColumnIndex => _steps[0];

    public bool IsWholeColumn => _steps.Length == 1;

    /// <summary>The names of the columns that a path may start in: its own, and what stands before each dot.</summary>
    public static IEnumerable<string> RootsOf(string path)
    {
        for (int end = path.Length; end > 0; end = path.LastIndexOf('.', end - 1))
        {
            yield return path[..end];
        }
    }

    public static ColumnPath OfColumn(LakeSchema schema, int index) =>
        new([index], schema[index].Name, schema[index], schema[index]);

    /// <summary>Whether the path would go on inside a column of that name.</summary>
    public static bool LeadsInto(string path, string column) =>
        path.Length > column.Length
        && path[column.Length] == '.'
        && path.StartsWith(column, StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether the name could be that of the path's field as a column of its own.</summary>
    public static bool MayBeSelectedAs(string path, string name) =>
        path.Contains('.', StringComparison.Ordinal)
        && ColumnNames.Comparer.Equals(path.Replace('.', '_'), name.Replace('.', '_'));

    /// <summary>Returns null if the path leads nowhere. A column or field that has the very name comes first.</summary>
    public static ColumnPath? Find(LakeSchema schema, string path)
    {
        foreach (string root in RootsOf(path))
        {
            int index = schema.IndexOf(root);
            if (index < 0)
            {
                continue;
            }

            LakeField outer = schema[index];
            if (root.Length == path.Length)
            {
                return OfColumn(schema, index);
            }

            if (outer.Type.Kind == LakeKind.Struct && Find(outer.Type.Fields, path[(root.Length + 1)..]) is { } inner)
            {
                LakeField field = inner.Field.WithName($"{outer.Name}_{inner.Field.Name}") with
                {
                    IsSometimesAbsent = outer.IsSometimesAbsent || inner.Field.IsSometimesAbsent,
                };
                return new ColumnPath([index, .. inner._steps], $"{outer.Name}.{inner.Text}", field, inner.Leaf);
            }
        }

        return null;
    }

    /// <summary>How many columns and fields the path could mean. It takes a name with a dot to make it two.</summary>
    public static int CountMeanings(LakeSchema schema, string path) => schema.Sum(column =>
        ColumnNames.Comparer.Equals(column.Name, path) ? 1
        : column.Type.Kind == LakeKind.Struct && LeadsInto(path, column.Name)
            ? CountMeanings(column.Type.Fields, path[(column.Name.Length + 1)..])
        : 0);

    /// <summary>Returns the path, or fails with the nearest names.</summary>
    public static ColumnPath Require(BatchStream rows, string path) =>
        Find(rows.Schema, path) ?? throw Unknown(path, rows.Schema, rows.OmittedColumns);

    /// <summary>The error for a path that leads nowhere.</summary>
    /// <param name="omitted">Further columns that exist.</param>
    public static LakeException Unknown(string path, LakeSchema schema, IEnumerable<string> omitted)
    {
        ColumnPath? end = RootsOf(path).Select(root => Find(schema, root)).FirstOrDefault(found => found is not null);
        IEnumerable<string> known = PathsIn(schema, entersStructs: true).Concat(omitted);
        if (end?.Field.Type is not { Kind: LakeKind.List or LakeKind.String } type)
        {
            return ColumnNames.Unknown(path, known);
        }

        string kind = type.IsMap ? "a map" : type.IsNested ? "a list" : "text";
        string opening = type.IsNested ? "Open it" : "If it holds JSON, open it";
        string ifNull = type.IsNested
            ? ""
            : $"If it is null in every row, Select-LakeColumn -Optional {DataErrors.Quoted(path)} gives nulls. ";
        return DataErrors.UnknownColumn.With(
            $"{ColumnNames.Unknown(path, known).Message} A dot reaches only into a struct, and '{end.Text}' is {kind}. "
            + $"{ifNull}{opening} first with Expand-LakeColumn {DataErrors.Quoted(end.Text)}.");
    }

    /// <summary>The error for a name that must be that of a whole column, such as a load's key, and is none.</summary>
    /// <param name="omitted">Further columns that exist.</param>
    public static LakeException NoWholeColumn(string name, LakeSchema schema, IEnumerable<string> omitted)
    {
        if (Find(schema, name) is not { } path)
        {
            // A target may have asked for a struct as JSON text, so the column's type says nothing here.
            LakeField? root = schema.FirstOrDefault(column => column.Type.Width == 0 && LeadsInto(name, column.Name));
            LakeException unknown = ColumnNames.Unknown(name, schema.Names.Concat(omitted));
            return root is null ? unknown : DataErrors.UnknownColumn.With(
                $"{unknown.Message} A whole column is needed here, and not a path. If '{root.Name}' has fields, "
                + $"make columns of them first with Expand-LakeColumn {DataErrors.Quoted(root.Name)}.");
        }

        return DataErrors.UnknownColumn.With(
            $"'{name}' is a field inside the column '{schema[path.ColumnIndex].Name}', "
            + "and a whole column is needed here. "
            + $"Make one of it first with Select-LakeColumn *, {DataErrors.Quoted(name)}, "
            + $"and name it '{path.Field.Name}'.");
    }

    /// <summary>
    /// Returns what the patterns name, each once and in their order. A wildcard matches whole columns only.
    /// </summary>
    public static ColumnPath[] RequireAll(BatchStream rows, IEnumerable<NamePattern> patterns)
    {
        return [.. patterns.SelectMany(NamesOf).Distinct(ColumnNames.Comparer).Select(name => Require(rows, name))];

        IEnumerable<string> NamesOf(NamePattern pattern) => Find(rows.Schema, pattern.Text) is null
            ? PathsIn(rows.Schema, entersStructs: false).Where(pattern.Matches).DefaultIfEmpty(pattern.Text)
            : [pattern.Text];
    }

    public bool IsSameAs(ColumnPath other) => _steps.AsSpan().SequenceEqual(other._steps);

    /// <summary>The values are null wherever a struct around them is.</summary>
    public Column ValuesIn(Batch batch) =>
        _steps.Skip(1).Aggregate(batch[_steps[0]], (outer, step) => outer.Children[step]);

    private static IEnumerable<string> PathsIn(LakeSchema schema, bool entersStructs) =>
        schema.Where(field => !field.IsHidden).SelectMany(field => entersStructs && field.Type.Kind == LakeKind.Struct
            ? PathsIn(field.Type.Fields, entersStructs).Select(inner => $"{field.Name}.{inner}").Prepend(field.Name)
            : [field.Name]);
}
