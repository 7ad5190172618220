namespace LakeEtl.Engine.Checks;

internal sealed class NotNullCheck(LakeSchema schema, ColumnPath column) : RuleCheck($"-NotNull {column.Text}")
{
    private const int ShownColumns = 2;

    public override void Check(Batch batch, long firstNumber)
    {
        Column values = column.ValuesIn(batch);
        for (int row = 0; row < values.Length && values.NullCount > 0; row++)
        {
            if (values.IsNull(row) && Mark(firstNumber + row))
            {
                // A null says little, so the row's first other values help to find it.
                IEnumerable<int> others = Enumerable.Range(0, schema.Count).Except([column.ColumnIndex]);
                Show(firstNumber + row, Values(others.Take(ShownColumns), schema, batch, row));
            }
        }
    }
}
