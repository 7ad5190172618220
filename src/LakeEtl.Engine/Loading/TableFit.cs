using LakeEtl.Engine.Data.Spellings;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <summary>Matches the rows' columns to a table's by name, and checks every value against its column.</summary>
public sealed class TableFit
{
    private readonly LoadRequest _request;
    private readonly LakeSchema _rows;
    private readonly List<(TableColumn Target, int Source, bool IsKey)> _matches = [];

    /// <param name="table">All of the table's columns, as they will be when the rows go in.</param>
    public TableFit(LoadRequest request, LakeSchema rows, IReadOnlyList<TableColumn> table)
    {
        _request = request;
        _rows = rows;
        TableColumn?[] targets = Match(rows, table);
        if (Array.IndexOf(targets, null) is >= 0 and int extra)
        {
            throw FitErrors.NotInTable(request.Table, rows[extra].Name, table);
        }

        foreach (TableColumn column in table)
        {
            int source = rows.IndexOf(column.Name);
            if (source >= 0 && ReferenceEquals(targets[source], column))
            {
                CheckWritable(column);
                _matches.Add((column, source, request.Key.Contains(column.Name, ColumnNames.Comparer)));
            }
            else if (column is { IsNullable: false, Fill: ColumnFill.Nobody } && rows.Count > 0)
            {
                throw FitErrors.Required(request.Table, column);
            }
        }

        Columns = _matches.ConvertAll(match => match.Target);
        Schema = new LakeSchema(Columns.Select(column => new LakeField(column.Name, column.Type!)));
    }

    /// <summary>These are the table's columns that the rows fill, in the table's order and spelling.</summary>
    public IReadOnlyList<TableColumn> Columns { get; }

    /// <summary>
    /// This is the schema of what <see cref="Apply(Batch, long)"/> returns: a field for each of <see cref="Columns"/>.
    /// </summary>
    public LakeSchema Schema { get; }

    /// <summary>These are the columns that this load makes, for which a failure has another fix.</summary>
    public IReadOnlyList<TableColumn> NewColumns { get; init; } = [];

    /// <summary>
    /// Finds the table's column for each of the rows', or null. Of <c>id</c> and <c>ID</c>, the same spelling wins.
    /// </summary>
    public static TableColumn?[] Match(LakeSchema rows, IReadOnlyList<TableColumn> table)
    {
        var targets = new TableColumn?[rows.Count];
        foreach (TableColumn column in table)
        {
            if (rows.IndexOf(column.Name) is >= 0 and int index
                && (targets[index] is null || rows[index].Name == column.Name))
            {
                targets[index] = column;
            }
        }

        return targets;
    }

    /// <summary>Any thread may call this.</summary>
    /// <param name="rowsBefore">How many rows came before this batch, for error messages.</param>
    public Batch Apply(Batch batch, long rowsBefore)
    {
        var columns = new Column[_matches.Count];
        for (int i = 0; i < columns.Length; i++)
        {
            (TableColumn target, int source, bool isKey) = _matches[i];

            // A skipped null leaves a matched row its value. For a new row, the database refuses it.
            bool takesNull = !isKey && (target.IsNullable || _request.SkipNull);
            if (batch[source].NullCount > 0 && !takesNull)
            {
                long row = rowsBefore + Enumerable.Range(0, batch.RowCount).First(batch[source].IsNull) + 1;
                throw isKey
                    ? FitErrors.NullKey(_request.Table, target, row)
                    : FitErrors.Null(_request.Table, target, row);
            }

            CheckSpelling(_rows[source], batch[source], target, isKey, rowsBefore);
            string Fix(string reason) =>
                FitErrors.FixFor(_request, _rows[source], target, reason, NewColumns.Contains(target));
            columns[i] = ColumnFit.Fit(batch[source], target, (row, value, reason) => DataErrors.DoesNotFit(
                $"Row {rowsBefore + row + 1}", target.Name, value, reason, Fix(reason)));
        }

        return new Batch(columns, batch.RowCount);
    }

    /// <summary>Fits the batches in order, on all cores where there is anything to check.</summary>
    public IEnumerable<Batch> Apply(IEnumerable<Batch> batches, RunContext context) =>
        batches.Numbered().SelectInOrder(part => Apply(part.Rows, part.FirstRow - 1), context);

    /// <summary>Checks rows whose values never pass through <see cref="Apply(Batch, long)"/>.</summary>
    public void CheckSpellings() =>
        _matches.ForEach(match => RequireSpelling(_rows[match.Source], match.Target, match.IsKey));

    private static void CheckSpelling(LakeField source, Column values, TableColumn target, bool isKey, long rowsBefore)
    {
        if (values.NullCount < values.Length)
        {
            RequireSpelling(source, target, isKey);
            SpellingGuard.RequireClearPoint(source, values, target.Type!, rowsBefore + 1);
        }
    }

    private static void RequireSpelling(LakeField source, TableColumn target, bool isKey)
    {
        if (isKey && target.Type!.Kind == LakeKind.Double && source.LostSpelling is { MayBeCode: true } lost)
        {
            throw SpellingErrors.KeyIsRespelled(source.Name, lost);
        }

        SpellingGuard.RequireSpelling(source, target.Type!);
    }

    private void CheckWritable(TableColumn column)
    {
        if (column.Fill == ColumnFill.Always || column.Type is null)
        {
            throw FitErrors.NotWritable(_request.Table, column);
        }
    }
}
