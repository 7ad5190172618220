using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Reading;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <param name="start">The table as the load found it. It is null while there is none.</param>
internal sealed class DeltaDesigner(DeltaSnapshot? start, RunContext context) : IColumnDesigner
{
    public IReadOnlyList<TableColumn> NewColumns(IncomingRows rows, IEnumerable<int> positions) =>
        [.. positions.Select(index => ColumnFor(new ColumnProfile(rows.Schema[index].Name, rows.Schema[index].Type)))];

    public TableColumn ColumnFor(ColumnProfile profile) =>
        DeltaColumns.Describe(DeltaColumns.FieldFor(profile.Name, profile.Type));

    public TableColumn Widen(TableColumn column, TableColumn wider, IEnumerable<Column> values) =>
        wider with { Name = column.Name, IsNullable = column.IsNullable };

    public bool FitsDouble(TableColumn column) => AllValues(column, values =>
        !values
            .Values<long>()
            .ContainsAnyExceptInRange(-NumberShape.LargestSafeInteger, NumberShape.LargestSafeInteger));

    /// <summary>Spark's type for a column of nulls is void.</summary>
    public bool IsTypeForNulls(TableColumn column) => column.SqlType is "string" or "void";

    public bool HasHadNoValue(TableColumn column, ColumnPart part, LakeType values)
    {
        // Text with a length or a default was meant to be text.
        DeltaField field = start!.Layout.Schema.Find(column.Name)!;
        bool isDeclared = field.Type.AllFields().Prepend(field).Any(each =>
            each.Metadata.ContainsKey(DeltaColumns.TextLengthKey)
            || each.Metadata.ContainsKey(DeltaColumns.DefaultKey));
        bool areObjects = values.Kind == LakeKind.Struct || values.IsMap;
        return !isDeclared && AllValues(column, stored => IsBlank(part.Of(stored), areObjects));
    }

    public bool HasRows() =>
        Ask(table => table.Files(context).Any(file => DeltaScan.CountRows(file, table.Table, context) > 0));

    /// <summary>An object without keys has no type either, and is kept as its text.</summary>
    private static bool IsBlank(Column text, bool mayBeEmptyObject) => Enumerable.Range(0, text.Length)
        .All(row => text.IsNull(row) || (mayBeEmptyObject && text.GetBytes(row).SequenceEqual("{}"u8)));

    private bool AllValues(TableColumn column, Func<Column, bool> test) =>
        Ask(table => ValuesOf(column, table).All(test));

    /// <summary>Asks a later version if a vacuum has removed the files of this one.</summary>
    private bool Ask(Func<DeltaSnapshot, bool> question)
    {
        for (DeltaSnapshot table = start!; ;)
        {
            try
            {
                return question(table);
            }
            catch (Exception error) when (DataFile.MayBeVacuumed(error))
            {
                DeltaSnapshot? later = DeltaSnapshot.Latest(table.Table, table, context);
                if (later == table)
                {
                    throw;
                }

                table = later?.Metadata.SchemaString == table.Metadata.SchemaString
                    ? later
                    : throw DeltaErrors.Conflict(table.Table, "changed its columns");
            }
        }
    }

    private IEnumerable<Column> ValuesOf(TableColumn column, DeltaSnapshot table)
    {
        DeltaLayout layout = table.Layout;
        var scan = new DeltaScan(layout, [layout.Schema.Find(column.Name)!], null, context);
        IEnumerable<AddAction> withValues =
            table.Files(context).Where(file => new FileRanges(file, layout).Of(column.Name)?.MayHaveValues != false);
        return DataFile.FindAll(layout.Table, withValues, context)
            .SelectMany(file => scan.Read([file]))
            .Select(batch => batch[0]);
    }
}
