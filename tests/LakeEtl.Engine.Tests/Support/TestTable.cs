using System.Text;

namespace LakeEtl.Engine.Tests;

/// <summary>Rows in memory: a frame to feed a test, or a result to check. Values are given and compared in their exact text form.</summary>
public sealed class TestTable(LakeSchema schema, IReadOnlyList<Batch> batches) : SourceFrame
{
    public LakeSchema Schema { get; } = schema;

    public IReadOnlyList<Batch> Batches { get; } = batches;

    public string[][] Rows =>
        [.. Batches.SelectMany(batch => Enumerable.Range(0, batch.RowCount).Select(row => batch.Columns.Select(column => ValueText.Format(column, row)).ToArray()))];

    /// <param name="schema">Such as <c>id:long,tags:list&lt;string&gt;</c>.</param>
    public static TestTable Of(string schema, params string[][] rows)
    {
        LakeSchema fields = SchemaOf(schema);
        Column[] columns = [.. fields.Select((field, index) => ColumnOf(field.Type, [.. rows.Select(row => row[index])]))];
        return new TestTable(fields, rows.Length == 0 ? [] : [new Batch(columns, rows.Length)]);
    }

    public static LakeSchema SchemaOf(string schema) => TypeSyntax.Parse($"struct<{schema}>").Fields;

    public static Column ColumnOf(LakeType type, params string[] values)
    {
        var builder = new ColumnBuilder(type);
        foreach (string value in values)
        {
            if (value is null)
            {
                builder.AppendNull();
            }
            else
            {
                Assert.Null(ValueParser.TryAppend(Encoding.UTF8.GetBytes(value), builder));
            }
        }

        return builder.Build();
    }

    public string[] ValuesOf(string column) => [.. Rows.Select(row => row[Schema.IndexOf(column)])];

    public override string ToString() => $"table({Schema})";

    protected override BatchStream OpenCore(ReadRequest request, RunContext context) => new(Schema, Batches);
}
