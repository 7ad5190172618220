using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet.Writing;

/// <summary>
/// One stored column, and the way down to it from a column of a batch. Its values are those that are not null in the
/// column at the end of that way, and its levels say where the nulls and the lists' ends lie among them.
/// </summary>
/// <param name="steps">
/// At each depth the index of a struct's field, <see cref="IntoList"/> or <see cref="IntoMap"/>.
/// </param>
internal sealed class Leaf(SchemaNode node, LakeType type, int column, string[] path, int[] steps)
{
    public const int IntoList = -1;
    public const int IntoMap = -2;

    public SchemaNode Node { get; } = node;

    public LakeType Type { get; } = type;

    /// <summary>The names in the file's schema, from the top-level column down.</summary>
    public IReadOnlyList<string> Path => path;

    public IReadOnlyList<int> Steps => steps;

    public int MaxRepetition { get; } = steps.Count(step => step < 0);

    public int MaxDefinition { get; } = node.Repetition == FieldRepetition.Required ? path.Length - 1 : path.Length;

    /// <summary>The columns on the way down. The last has the values.</summary>
    public Column[] ColumnsOf(Batch batch)
    {
        var columns = new Column[steps.Length + 1];
        columns[0] = batch[column];
        for (int depth = 0; depth < steps.Length; depth++)
        {
            columns[depth + 1] = columns[depth].Children[Math.Max(steps[depth], 0)];
        }

        return columns;
    }

    /// <summary>The row of the batch that holds a value of the last column.</summary>
    public int RowOf(Column[] columns, int index)
    {
        for (int depth = steps.Length - 1; depth >= 0; depth--)
        {
            index = steps[depth] < 0 ? columns[depth].Offsets.IndexOfAnyInRange(index + 1, int.MaxValue) - 1 : index;
        }

        return index;
    }
}
