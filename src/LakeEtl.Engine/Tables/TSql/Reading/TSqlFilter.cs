using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This class writes a WHERE clause in T-SQL.</summary>
/// <param name="values">It maps the name of each column that may be tested to its SQL.</param>
internal sealed class TSqlFilter(IReadOnlyDictionary<string, string> values, SqlDialect dialect) : SqlFilter
{
    /// <summary>
    /// It gives the text under a collation that compares code points. It is cast first, or a code page could lose some.
    /// </summary>
    public static string AsBinaryText(string text, SqlDialect dialect) =>
        $"CAST({text} AS {dialect.Text}){BinaryCollation(dialect)}";

    public static string BinaryCollation(SqlDialect dialect) =>
        $" COLLATE Latin1_General_100_BIN2{(dialect.Text.IsUtf16 ? "" : "_UTF8")}";

    public static string HasOtherThanPlain(string text, SqlDialect dialect) =>
        $"{AsBinaryText(text, dialect)} LIKE '%[^ -~]%'";

    protected override string? ValueOf(string column) => values.GetValueOrDefault(column);

    protected override string Marker(string parameter, LakeType type) => $"@{parameter}";

    protected override string Upper(string text) => $"UPPER({AsBinaryText(text, dialect)})";

    protected override string IsNotPlain(string text) => HasOtherThanPlain(text, dialect);

    protected override string? IsNaN(string value) => null;
}
