using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <summary>A row outside -Where would not be replaced when the part is loaded again, and so be there twice.</summary>
internal static class PartCheck
{
    /// <param name="batches">In the table's types, so that a row is judged as it will be the next time.</param>
    public static IEnumerable<Batch> RequireWithin(
        LoadRequest request, TablePart part, LakeSchema schema, IEnumerable<Batch> batches)
    {
        long rowsBefore = 0;
        foreach (Batch batch in batches)
        {
            if (Array.IndexOf(part.Holds(batch, schema), false) is >= 0 and int row)
            {
                IEnumerable<string?> values =
                    part.Schema.Names.Select(name => ValueText.Format(batch[schema.IndexOf(name)], row));
                throw WarehouseErrors.RowOutsidePart.With(
                    $"Row {rowsBefore + row + 1} ({DataErrors.Describe(part.Schema.Names, values)}) is outside -Where "
                    + $"{{ {request.Where} }}, so nothing was loaded into {request.Table}.{AdviceOnTypes(part)} Widen "
                    + "-Where, or keep only its rows with Select-LakeRow.");
            }

            rowsBefore += batch.RowCount;
            yield return batch;
        }
    }

    private static string AdviceOnTypes(TablePart part) =>
        " The condition sees the table's types: "
        + $"{string.Join(", ", part.Columns.Select(column => $"{column.Name} is {column.SqlType}"))}.";
}
