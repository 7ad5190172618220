namespace LakeEtl.Engine.Data;

/// <summary>A column, or a field inside a struct column, as a name such as <c>location.city</c> reaches it.</summary>
public sealed class ColumnPath
{
    private readonly int[] _steps;

    private ColumnPath(int[] steps, LakeField field) => (_steps, Field) = (steps, field);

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
                return new ColumnPath([index], outer);
            }

            if (outer.Type.Kind == LakeKind.Struct && Find(outer.Type.Fields, path[(root.Length + 1)..]) is { } inner)
            {
                return new ColumnPath([index, .. inner._steps], inner.Field.WithName($"{outer.Name}_{inner.Field.Name}"));
            }
        }

        return null;
    }

    /// <summary>Returns the path, or fails with the nearest names.</summary>
    public static ColumnPath Require(BatchStream rows, string path) =>
        Find(rows.Schema, path) ?? throw ColumnNames.Unknown(path, PathsIn(rows.Schema, entersStructs: true).Concat(rows.OmittedColumns));

    /// <summary>Returns what the patterns name, each once and in their order. A wildcard matches whole columns only.</summary>
    public static ColumnPath[] RequireAll(BatchStream rows, IEnumerable<NamePattern> patterns)
    {
        return [.. patterns.SelectMany(NamesOf).Distinct(ColumnNames.Comparer).Select(name => Require(rows, name))];

        IEnumerable<string> NamesOf(NamePattern pattern) => Find(rows.Schema, pattern.Text) is null
            ? PathsIn(rows.Schema, entersStructs: false).Where(pattern.Matches).DefaultIfEmpty(pattern.Text)
            : [pattern.Text];
    }

    public bool IsSameAs(ColumnPath other) => _steps.AsSpan().SequenceEqual(other._steps);

    /// <summary>The values are null wherever a struct around them is.</summary>
    public Column ValuesIn(Batch batch) => _steps.Skip(1).Aggregate(batch[_steps[0]], (outer, step) => outer.Children[step]);

    private static IEnumerable<string> PathsIn(LakeSchema schema, bool entersStructs) =>
        schema.Where(field => !field.IsHidden).SelectMany(field => entersStructs && field.Type.Kind == LakeKind.Struct
            ? PathsIn(field.Type.Fields, entersStructs).Select(inner => $"{field.Name}.{inner}").Prepend(field.Name)
            : [field.Name]);
}
