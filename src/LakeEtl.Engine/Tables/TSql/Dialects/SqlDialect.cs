namespace LakeEtl.Engine.Tables.TSql;

public enum SqlEngine
{
    SqlServer,
    AzureSql,
    DedicatedPool,
    ServerlessPool,
    FabricWarehouse,

    /// <summary>This is the read-only SQL analytics endpoint of a lakehouse.</summary>
    FabricEndpoint,
}

/// <summary>A dialect says how one family of engines spells tables and transactions, and what it can do.</summary>
internal abstract class SqlDialect
{
    public const int MaxColumns = 1024;

    /// <summary>The title is fit for the middle of a message.</summary>
    public abstract string Title { get; }

    /// <summary>It is null where the engine has no COPY INTO.</summary>
    public virtual CopyRules? Copy => null;

    public bool HasCopy => Copy is not null;

    /// <summary>True if the engine has external tables, and with them PolyBase.</summary>
    public virtual bool HasExternalTables => false;

    /// <summary>True if a table's definition can change inside a transaction.</summary>
    public virtual bool DefinesInTransaction => true;

    /// <summary>
    /// True if a transaction should rename a finished table, since filling a new one in it would block readers.
    /// </summary>
    public virtual bool BuildsTablesAhead => false;

    public virtual bool ShowsUncommittedRows => false;

    /// <summary>True if deleting and inserting whole rows is better than updating them.</summary>
    public virtual bool PrefersReplacingRows => true;

    /// <summary>True if a server of this kind may accept <c>datetime2(7)</c> and keep six decimals.</summary>
    public virtual bool MayDropSeventhDigit => false;

    /// <summary>No table's name may hold these characters.</summary>
    public virtual string BarredInNames => "";

    /// <summary>The engine's time types hold this many decimals of a second.</summary>
    public virtual int FractionDigits => 7;

    /// <inheritdoc cref="SqlColumn.LongestValue"/>
    public virtual long? LongestValue => null;

    /// <summary>This type holds any Unicode text.</summary>
    public virtual SqlColumnType Text => new("nvarchar", SqlColumnType.Max);

    /// <summary>The hint follows the table's name in an INSERT that fills an empty table.</summary>
    public virtual string FillHint => "";

    /// <summary>The server alone fills a column that meets this condition on <c>sys.columns</c> as <c>c</c>.</summary>
    public virtual string IsGeneratedColumn => "c.is_computed = 1";

    public virtual IReadOnlyList<AttachmentQuery> AttachmentQueries => AttachmentQuery.OfIndexingEngines;

    /// <summary>
    /// These catalog views are read once on connecting, because the engine's documents list either not them, or not
    /// HAS_PERMS_BY_NAME, which would tell whether the login may read them.
    /// </summary>
    public virtual IReadOnlyList<string> ViewsToTry => [];

    /// <summary>True if each target has log tables of its own, instead of sharing its schema's.</summary>
    public virtual bool KeepsLogPerTable => false;

    /// <summary>The advice follows the server's message where it refuses a GRANT, DENY or REVOKE.</summary>
    public virtual string GrantAdvice => "Load as a login that may give them, or keep the table's definition.";

    public static SqlDialect For(SqlEngine engine) => engine switch
    {
        SqlEngine.DedicatedPool => new DedicatedDialect(),
        SqlEngine.FabricWarehouse or SqlEngine.FabricEndpoint => new FabricDialect(),
        _ => new SqlServerDialect(),
    };

    /// <summary>It gives an expression for the name of the type that has this id.</summary>
    public virtual string TypeName(string id) => $"TYPE_NAME({id})";

    public virtual bool HasType(SqlColumnType type) => true;

    /// <summary>It gives the type that holds every value of ours. Text and binary are <c>(max)</c>.</summary>
    public virtual SqlColumnType TypeFor(LakeType type) => type.Kind switch
    {
        LakeKind.Bool => new("bit"),
        LakeKind.Int => new("int"),
        LakeKind.Long => new("bigint"),
        LakeKind.Double => new("float"),
        LakeKind.Decimal => new("decimal", type.Precision, type.Scale),
        LakeKind.Binary => new("varbinary", SqlColumnType.Max),
        LakeKind.Date => new("date"),
        LakeKind.Time => new("time", 0, FractionDigits),
        LakeKind.Timestamp => new("datetime2", 0, FractionDigits),
        LakeKind.TimestampTz => new("datetimeoffset", 0, FractionDigits),
        LakeKind.Guid => new("uniqueidentifier"),
        _ => Text,
    };

    public virtual IEnumerable<string> CreateTable(
        TableName table, IReadOnlyList<SqlColumn> columns, TableLayout layout) =>
            [$"CREATE TABLE {SqlText.Table(table)} {ColumnList(columns)}"];

    /// <summary>
    /// A transaction that changes the table begins with this text. It is null where the engine has no lock to ask for.
    /// </summary>
    public virtual string? LockTable(TableName table) => null;

    /// <summary>
    /// The statement keeps every other writer out until the transaction ends. It is null where nothing does.
    /// </summary>
    public virtual string? KeepWritersOut(TableName table) => null;

    /// <param name="rows">Each row is a list of constants.</param>
    public virtual string InsertConstants(TableName table, IEnumerable<string> columns, IEnumerable<string> rows) =>
        $"INSERT INTO {SqlText.Table(table)} ({SqlText.Names(columns)})\nVALUES "
        + $"{string.Join(",\n    ", rows.Select(row => $"({row})"))}";

    public static string ColumnList(IEnumerable<SqlColumn> columns) =>
        $"(\n    {string.Join(",\n    ", columns.Select(column => column.Definition))}\n)";
}
