namespace LakeEtl.TdsServer;

/// <summary>The views of sys and INFORMATION_SCHEMA, with the columns that clients commonly read.</summary>
internal sealed class CatalogViews(Scope scope)
{
    public const int DatabaseId = 5;

    private const string ObjectHeader = "name object_id:int schema_id:int parent_object_id:int type:char type_desc create_date:date modify_date:date is_ms_shipped:bit";

    private readonly Session session = scope.Session;
    private readonly Catalog catalog = scope.Session.Catalog;

    public static IEnumerable<SqlType> Types => Enum.GetValues<Kind>().Skip(1).Select(kind => new SqlType(kind));

    private IEnumerable<SchemaObject> Objects => catalog.All<SchemaObject>().Where(item => item.SchemaId > 0 && session.Rights.Sees(item));

    private IEnumerable<Table> Tables => Objects.OfType<Table>();

    public static Rowset? Find(Scope scope, ObjectName name)
    {
        bool In(string schema) => scope.Collation.Same(name.Schema ?? "", schema);
        if (!In("sys") && !In("INFORMATION_SCHEMA"))
        {
            return null;
        }

        scope.Session.RefuseIfDoomed(writes: false);
        var views = new CatalogViews(scope);
        string exact = In("sys") ? name.Name.ToLowerInvariant() : name.Name.ToUpperInvariant();
        if (In("sys"))
        {
            ListedCatalog.RequireView(scope.Session, exact);
        }

        return !scope.Collation.Same(exact, name.Name) || (exact.StartsWith("pdw_", StringComparison.Ordinal) && !scope.Session.Rules.IsDedicated)
            ? throw new TsqlException(208, $"Invalid object name '{name}'.")
            : views.AboutTables(exact) ?? views.AboutSecurity(exact) ?? views.AboutTheLake(exact)
                ?? AttachmentViews.Find(scope.Session, exact, views.Objects) ?? throw TsqlException.Unknown($"the view {name}");
    }

    public static (string Code, string Description) TypeOf(SchemaObject item) => item switch
    {
        View => ("V", "VIEW"),
        Synonym => ("SN", "SYNONYM"),
        InlineFunction => ("IF", "SQL_INLINE_TABLE_VALUED_FUNCTION"),
        SecurityPolicy => ("SP", "SECURITY_POLICY"),
        _ => ("U", "USER_TABLE"),
    };

    public static object? Normalize(object? value) => value switch { int number => (long)number, bool truth => truth ? 1L : 0L, _ => value };

    /// <summary>The header lists <c>name:type</c> pairs; a bare name is text.</summary>
    public static Rowset Rowset(Session session, string header, IEnumerable<object?[]> rows)
    {
        Column[] columns = [.. header.Split(' ').Select(item => item.Split(':')).Select(pair => new Column(pair[0], pair.ElementAtOrDefault(1) switch
        {
            "int" => SqlType.Int,
            "bit" => SqlType.Bit,
            "tiny" => SqlType.TinyInt,
            "small" => SqlType.SmallInt,
            "big" => SqlType.BigInt,
            "date" => SqlType.DateTime,
            "char" => new(Kind.VarChar, 4, Collation: session.Database.Collation),
            "long" => SqlType.NVarChar(4000, session.Database.Collation),
            _ => SqlType.NVarChar(128, session.Database.Collation),
        }))];
        return new(columns, () => rows.Select(row => Array.ConvertAll(row, Normalize)));
    }

    private static object?[] ObjectRow(SchemaObject item) =>
        [item.Name, item.Id, item.SchemaId, 0, TypeOf(item).Code.PadRight(2), TypeOf(item).Description, item.Created, item.Modified ?? item.Created, false];

    private static IEnumerable<(Table Table, int Id, TableIndex? Index)> IndexesOf(Table table) =>
        table.Indexes.Where(index => !index.IsClustered).Select((index, i) => (table, i + 2, (TableIndex?)index))
            .Prepend(table.Indexes.Find(index => index.IsClustered) is { } clustered ? (table, 1, clustered) : (table, 0, null));

    private static (int Number, string Name) KindOf(TableIndex? index) => index switch
    {
        null => (0, "HEAP"),
        { IsColumnstore: true } => index.IsClustered ? (5, "CLUSTERED COLUMNSTORE") : (6, "NONCLUSTERED COLUMNSTORE"),
        _ => index.IsClustered ? (1, "CLUSTERED") : (2, "NONCLUSTERED"),
    };

    private Rowset Of<T>(string header, IEnumerable<T> items, Func<T, object?[]> row) => Rowset(session, header, items.Select(row));

    private IEnumerable<(SchemaObject Owner, int Id, TableIndex? Index)> Indexes() =>
    [
        .. Tables.SelectMany(IndexesOf),
        .. Objects.Where(item => item is View { IsIndexed: true })
            .Select(view => (view, 1, new TableIndex("clustered", [], IsClustered: true, IsUnique: true))),
    ];

    /// <summary>Only Fabric's keys are listed, since only there every unique index is a constraint.</summary>
    private IEnumerable<object?[]> KeyRows() =>
        from item in Tables.SelectMany(IndexesOf)
        where session.Rules.IsFabric && item.Index is { IsUnique: true }
        let table = item.Table
        let isPrimary = item.Index!.IsPrimaryKey
        select new object?[]
        {
            item.Index!.Name, -((table.Id * 16) + item.Id), table.SchemaId, table.Id, isPrimary ? "PK" : "UQ",
            isPrimary ? "PRIMARY_KEY_CONSTRAINT" : "UNIQUE_CONSTRAINT", table.Created, table.Created, false,
        };

    private string? SchemaName(SchemaObject item) => catalog.ById<Schema>(item.SchemaId)?.Name;

    private IEnumerable<(SchemaObject Owner, Column Column, int Position)> Columns() => Objects.SelectMany(owner => ColumnsOf(owner).Select((column, i) => (owner, column, i + 1)));

    private static Column[] ColumnsOf(SchemaObject owner) => (owner as View)?.Columns ?? (owner as Table)?.Columns ?? [];

    private Rowset? AboutTables(string name) => name switch
    {
        "objects" or "all_objects" => Rowset(session, ObjectHeader, Objects.Select(ObjectRow).Concat(KeyRows())),
        "tables" => Of($"{ObjectHeader} is_external:bit {AttachmentViews.TableHeader}", Tables, table =>
            [.. ObjectRow(table), table.External is not null, .. AttachmentViews.TableRow(table)]),
        "views" => Of(ObjectHeader, Objects.OfType<View>(), ObjectRow),
        "schemas" => Of("name schema_id:int principal_id:int", catalog.All<Schema>(), schema => [schema.Name, schema.Id, Principal.NumberOf(schema.OwnerId)]),
        "databases" => Of("name database_id:int collation_name state_desc is_read_committed_snapshot_on:bit", [session.Database], database =>
            [database.Name, DatabaseId, database.Collation.Name, "ONLINE", database.Engine == SqlEngine.AzureSql]),
        "columns" or "all_columns" => Of(
            "object_id:int name column_id:int system_type_id:tiny user_type_id:int max_length:small precision:tiny scale:tiny collation_name is_nullable:bit is_identity:bit is_computed:bit default_object_id:int is_hidden:bit is_masked:bit generated_always_type:tiny encryption_type:int",
            Columns(),
            item => item.Column is var c && c.Type.Traits is var (id, bytes, digits)
                ? [item.Owner.Id, c.Name, c.Id, id, id, bytes, digits, c.Type.Kind == Kind.DateTime ? 3 : c.Type.Scale, c.Type.Collation?.Name, c.IsNullable, c.Identity is not null, c.Computed is not null, c.Default is null ? 0 : (item.Owner.Id * 1024) + c.Id, false, c.IsMasked, c.IsPeriod ? 1 : 0, c.IsEncrypted ? 1 : null]
                : []),
        // Sysname shares nvarchar's system_type_id, so a join on that column repeats rows, as on a real server.
        "types" => Rowset(session, "name system_type_id:tiny user_type_id:int is_user_defined:bit", Types.Select(type => new object?[] { type.Name, type.Traits.Id, type.Traits.Id, false }).Append(["sysname", 231, 256, false])),
        "indexes" => Of("object_id:int name index_id:int type:tiny type_desc is_unique:bit is_primary_key:bit", Indexes(), item =>
            [item.Owner.Id, item.Index?.Name, item.Id, KindOf(item.Index).Number, KindOf(item.Index).Name, item.Index?.IsUnique == true, item.Index?.IsPrimaryKey == true]),
        "index_columns" => Rowset(
            session,
            "object_id:int index_id:int index_column_id:int column_id:int key_ordinal:tiny is_descending_key:bit is_included_column:bit" + (session.Rules.IsDedicated ? " column_store_order_ordinal:tiny" : ""),
            Tables.SelectMany(IndexesOf).SelectMany(item => (item.Index?.Columns ?? []).Select((column, i) => new object?[]
            {
                item.Table.Id, item.Id, i + 1, column, item.Index!.IsColumnstore ? 0 : i + 1, item.Index.Descending.Contains(column), false, item.Index.IsColumnstore ? i + 1 : 0,
            }))),
        "partitions" => Rowset(session, "object_id:int index_id:int partition_number:int rows:big", Tables.SelectMany(IndexesOf).SelectMany(item =>
            Enumerable.Range(1, item.Table.PartitionCount).Select(number => new object?[] { item.Table.Id, item.Id, number, session.Rules.IsSqlServer ? item.Table.RowCount : 1000 }))),
        "pdw_table_distribution_properties" => Of("object_id:int distribution_policy:tiny distribution_policy_desc", Tables.Where(table => table.External is null), table =>
            [table.Id, table.Distribution switch { "HASH" => 2, "REPLICATE" => 3, _ => 4 }, table.Distribution]),
        "pdw_column_distribution_properties" => Of("object_id:int column_id:int distribution_ordinal:tiny", Columns().Where(item => item.Owner is Table), item =>
            [item.Owner.Id, item.Column.Id, Array.IndexOf(((Table)item.Owner).HashColumns, item.Column.Id) + 1]),
        "TABLES" => Of("TABLE_CATALOG TABLE_SCHEMA TABLE_NAME TABLE_TYPE", Objects.Where(item => item is Table or View), item => [session.Database.Name, SchemaName(item), item.Name, item is View ? "VIEW" : "BASE TABLE"]),
        "COLUMNS" => Of(
            "TABLE_CATALOG TABLE_SCHEMA TABLE_NAME COLUMN_NAME ORDINAL_POSITION:int COLUMN_DEFAULT:long IS_NULLABLE DATA_TYPE CHARACTER_MAXIMUM_LENGTH:int CHARACTER_OCTET_LENGTH:int NUMERIC_PRECISION:tiny NUMERIC_SCALE:int DATETIME_PRECISION:small COLLATION_NAME",
            Columns(),
            item => [session.Database.Name, SchemaName(item.Owner), item.Owner.Name, item.Column.Name, item.Position, .. StandardDescription(item.Column, item.Column.Type)]),
        _ => null,
    };

    private static object?[] StandardDescription(Column column, SqlType type) =>
    [
        column.Default is null ? null : $"({BatchParser.TextOf(column.Default)})", column.IsNullable ? "YES" : "NO", type.Name,
        type.Length == 0 ? null : type.Length, type.Length == 0 ? null : type.Traits.Bytes,
        type.IsNumber && type.Kind != Kind.Bit ? type.Traits.Digits : null, type.IsNumber && type.Kind != Kind.Bit && !type.IsFloat ? type.Scale : null,
        type.Kind == Kind.DateTime ? 3 : type.IsTemporal ? type.Scale : null, type.Collation?.Name,
    ];

    private Rowset? AboutSecurity(string name)
    {
        var own = session.Rights.IdentitiesOf(session.User.Id);
        bool MayView(Entry? target) => session.Rights.Has("VIEW DEFINITION", target);
        int ClassOf(Grant grant) => grant.TargetId == 0 ? 0 : catalog.ById<Schema>(grant.TargetId) is null ? 1 : 3;
        return name switch
        {
            "database_principals" => Of("name principal_id:int type:char type_desc default_schema_name is_fixed_role:bit", catalog.All<Principal>().Where(p => p.IsFixed || p.Id == Principal.DboId || own.Contains(p.Id) || MayView(null)), p =>
                [p.Name, Principal.NumberOf(p.Id), p.IsRole ? "R" : "S", p.IsRole ? "DATABASE_ROLE" : "SQL_USER", p.IsRole ? null : p.DefaultSchema, p.IsFixed]),
            "database_role_members" => Rowset(session, "role_principal_id:int member_principal_id:int", catalog.All<Principal>().SelectMany(role => role.Members.Select(member => new object?[] { role.Id, member }))),
            "database_permissions" => Of(
                "class:tiny class_desc major_id:int minor_id:int grantee_principal_id:int grantor_principal_id:int type:char permission_name state:char state_desc",
                catalog.All<Grant>().Where(grant => own.Contains(grant.GranteeId) || MayView(catalog.ById<Entry>(grant.TargetId == 0 ? -1 : grant.TargetId))),
                grant => [ClassOf(grant), ClassOf(grant) switch { 0 => "DATABASE", 1 => "OBJECT_OR_COLUMN", _ => "SCHEMA" }, grant.TargetId, grant.ColumnId, Principal.NumberOf(grant.GranteeId), 1,
                    Rights.Codes[grant.Name].PadRight(4), grant.Name, grant.State.ToString(), grant.State switch { 'G' => "GRANT", 'D' => "DENY", _ => "GRANT_WITH_GRANT_OPTION" }]),
            "symmetric_keys" => Of("name symmetric_key_id:int create_date:date", catalog.All<MasterKey>().Where(_ => MayView(null)), key => [key.Name, 101, key.Created]),
            "database_scoped_credentials" => Of("name credential_id:int credential_identity:long create_date:date modify_date:date", catalog.All<Credential>().Where(_ => MayView(null)), credential =>
                [credential.Name, credential.Id, credential.Identity, credential.Created, credential.Created]),
            _ => null,
        };
    }

    private Rowset? AboutTheLake(string name) => name switch
    {
        "external_data_sources" => Of("data_source_id:int name location:long type_desc type:tiny credential_id:int", catalog.All<DataSource>(), source =>
            [source.Id, source.Name, source.Location, source.IsHadoop ? "HADOOP" : "NONE", source.IsHadoop ? 0 : 6, source.CredentialId]),
        "external_file_formats" => Of("file_format_id:int name format_type data_compression", catalog.All<FileFormat>(), format => [format.Id, format.Name, format.Type, format.Compression]),
        "external_tables" => Of(ObjectHeader + " data_source_id:int file_format_id:int location:long", Tables.Where(table => table.External is not null), table =>
            [.. ObjectRow(table), table.External!.DataSourceId, table.External.FileFormatId, table.External.Path]),
        _ => null,
    };
}
