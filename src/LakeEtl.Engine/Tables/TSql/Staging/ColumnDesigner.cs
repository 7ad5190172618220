using System.Numerics;
using System.Text;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This class chooses the types of the columns that a load creates or widens.</summary>
internal sealed class ColumnDesigner(LoadScope scope, SqlTable? table) : IColumnDesigner
{
    private const int LeastLength = 256;

    /// <summary>It leaves room for twice the longest value, short of <c>(max)</c> unless a value needs that.</summary>
    public static SqlColumnType WithRoom(SqlColumnType type, ColumnProfile values)
    {
        long length = type.LengthOf(values);
        long roomy = (long)BitOperations.RoundUpToPowerOf2((ulong)length * 2);
        return type.Holding(length > type.LongestSize ? length : Math.Clamp(roomy, LeastLength, type.LongestSize));
    }

    /// <summary>
    /// It gives a new column before its values are known: as -ColumnType says, or with text and binary as <c>(max)</c>.
    /// </summary>
    public SqlColumn Unsized(LakeField field)
    {
        if (field.Name.Length > SqlText.MaxNameLength || field.Name.Contains('\0'))
        {
            throw ColumnErrors.ImpossibleName(field.Name);
        }

        bool isDeclared = scope.Request.ColumnTypes.TryGetValue(field.Name, out string? text);
        return Column(field.Name, isDeclared ? Declared(field.Name, text!) : scope.Dialect.TypeFor(field.Type));
    }

    public SqlColumn Sized(SqlColumn unsized, ColumnProfile values) =>
        unsized.Type.IsMax && !scope.Request.ColumnTypes.ContainsKey(unsized.Name)
            ? unsized with { Type = WithRoom(unsized.Type, values) }
            : unsized;

    public IReadOnlyList<TableColumn> NewColumns(IncomingRows rows, IEnumerable<int> positions) =>
        [.. positions.Select(position => Unsized(rows.Schema[position]).Rules())];

    public TableColumn Widen(TableColumn column, TableColumn wider, IEnumerable<Column> values)
    {
        SqlColumn existing = table!.Columns.First(other => other.Name == column.Name);
        SqlColumnType type = SqlColumnType.Parse(wider.SqlType)!;

        // A varchar that is merely too short stays a varchar.
        bool staysNarrow = existing.Type.Name is "char" or "varchar"
            && type.IsUtf16
            && values.All(batch => batch.Type.Kind == LakeKind.String && Ascii.IsValid(batch.Data.Span));
        return (existing with { Type = staysNarrow ? type with { Name = "varchar" } : type }).Rules();
    }

    public TableColumn ColumnFor(ColumnProfile profile)
    {
        SqlColumnType type = scope.Dialect.TypeFor(profile.Type);
        return Column(profile.Name, type.HasLength ? WithRoom(type, profile) : type).Rules();
    }

    public bool FitsDouble(TableColumn column)
    {
        string isInexact = $"{SqlText.Name(column.Name)} NOT BETWEEN -{NumberShape.LargestSafeInteger} AND "
            + $"{NumberShape.LargestSafeInteger}";
        string query = $"SELECT COUNT_BIG(*) FROM {SqlText.Table(scope.Table)} WHERE {isInexact}";
        return scope.Session.Retry(() => scope.Session.Count(query)) == 0;
    }

    public bool HoldsOnlyNulls(TableColumn column) =>
        scope.Guard.AllowsWidening(column.Name)
        && !scope.Session.Retry(() => scope.Catalog.HasRow(scope.Table, withValueIn: column.Name));

    public bool HasRows() => scope.Session.Retry(() => scope.Catalog.HasRow(scope.Table));

    /// <summary>T-SQL doesn't turn text into binary by itself.</summary>
    public bool CanRetypeTo(LakeType type) => type.Kind != LakeKind.Binary;

    private SqlColumn Column(string name, SqlColumnType type) =>
        new(name, type) { CodePage = scope.Database.CodePage, LongestValue = scope.Dialect.LongestValue };

    private SqlColumnType Declared(string column, string text)
    {
        if (SqlColumnType.Parse(text, scope.Dialect.FractionDigits) is { } type && scope.Dialect.HasType(type))
        {
            return type;
        }

        throw ColumnErrors.UnknownType(column, text, scope.Dialect.Title);
    }
}
