namespace LakeEtl.Engine.Tables;

/// <summary>Says which of its types a kind of table uses for which values.</summary>
public interface IColumnDesigner
{
    /// <summary>Gives a column for each of the rows' columns at these positions.</summary>
    IReadOnlyList<TableColumn> NewColumns(IncomingRows rows, IEnumerable<int> positions);

    /// <summary>Gives the nullable column that a new table would get for such values.</summary>
    TableColumn ColumnFor(ColumnProfile profile);

    /// <summary>
    /// Gives the table's column once it has the type of <paramref name="wider"/>, for the sake of these values.
    /// </summary>
    TableColumn Widen(TableColumn column, TableColumn wider, IEnumerable<Column> values);

    /// <summary>True if every value now in this whole-number column of the table lies within 2^53 of zero.</summary>
    bool FitsDouble(TableColumn column);

    /// <summary>True if the column has no value in any row, and the table can give it a type of another kind.</summary>
    bool HoldsOnlyNulls(TableColumn column) => false;

    /// <summary>Asks the same of any part that is text, when such values come for it.</summary>
    bool HasHadNoValue(TableColumn column, ColumnPart part, LakeType values) => part.IsWhole && HoldsOnlyNulls(column);

    /// <summary>True if a text column of nulls can become one for such values.</summary>
    bool CanRetypeTo(LakeType type) => true;

    /// <summary>True if this is the type that a load gives a new column of nulls.</summary>
    bool IsTypeForNulls(TableColumn column) =>
        column.SqlType == ColumnFor(new ColumnProfile(column.Name, LakeType.String)).SqlType;

    /// <summary>True if the table has a row.</summary>
    bool HasRows() => true;
}
