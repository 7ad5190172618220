namespace LakeEtl.TdsServer;

/// <summary>The built-in functions that ask about the server, the session and the catalog.</summary>
internal static class MetadataFunctions
{
    public static Bound? Bind(Scope scope, string name, Bound[] arguments)
    {
        Bound? function = BindOnAnyEngine(scope, name, arguments);

        // Those without arguments are about the session, and ask nothing of the catalog.
        if (function is not null && arguments.Length > 0)
        {
            ListedCatalog.RequireFunction(scope.Session, name);
        }

        return function;
    }

    private static Bound? BindOnAnyEngine(Scope scope, string name, Bound[] arguments)
    {
        var session = scope.Session;
        var text = SqlType.NVarChar(2048, scope.Collation);
        Bound Text(string? value) => Bound.Constant(text, value);
        Bound Number(long? value) => Bound.Constant(SqlType.Int, value);
        Bound Now(SqlType type) => Bound.Constant(type, Temporal.Narrow(DateTimeOffset.UtcNow, type));
        Bound FromId(Func<long, string?> find) => arguments[0].As(SqlType.BigInt).Map(text, find) with { Label = Label.Default };
        Bound FromTexts(SqlType type, Func<string?[], object?> find)
        {
            Bound[] texts = [.. arguments.Select(argument => argument.As(text))];
            (string?[] Key, object? Value)? last = null;
            return new(type, () =>
            {
                string?[] key = [.. texts.Select(argument => (string?)argument.Value())];
                last = last?.Key.SequenceEqual(key) == true ? last : (key, CatalogViews.Normalize(find(key)));
                return last.Value.Value;
            });
        }

        Bound Property(Func<string?[], object?> find) => FromTexts(SqlType.Variant, key => CatalogViews.Normalize(find(key)) is { } value ? new Variant(value is string ? text : SqlType.Int, value) : null);
        SchemaObject? Visible(long id) => session.Catalog.ById<SchemaObject>(id) is { } found && session.Rights.Sees(found) ? found : null;
        return (name, arguments.Length) switch
        {
            ("@@TRANCOUNT", 0) => Number(session.TransactionCount),
            ("@@ROWCOUNT", 0) => Number(session.RowCount),
            ("ROWCOUNT_BIG", 0) when !session.Rules.IsDedicated => Bound.Constant(SqlType.BigInt, session.RowCount),
            ("@@SPID", 0) => Number(session.Id),
            ("@@VERSION", 0) => Text(session.Rules.IsSqlServer ? "Microsoft SQL Server 2022 (test server)" : "Microsoft Azure SQL Data Warehouse (test server)"),
            ("XACT_STATE", 0) => Number(session.IsDoomed ? session.Rules.IsDedicated ? -2 : -1 : Math.Min(session.TransactionCount, 1)),
            ("ERROR_NUMBER", 0) => Number(scope.Interpreter.Caught?.Number),
            ("ERROR_MESSAGE", 0) => Text(scope.Interpreter.Caught?.Message),
            ("GETDATE" or "GETUTCDATE" or "CURRENT_TIMESTAMP", 0) => Now(SqlType.DateTime),
            ("SYSDATETIME" or "SYSUTCDATETIME", 0) => Now(SqlType.DateTime2),
            ("SYSDATETIMEOFFSET", 0) => Now(new(Kind.DateTimeOffset, Scale: 7)),
            ("DB_NAME", 0) => Text(session.Database.Name),
            ("DB_ID", 0) => Number(CatalogViews.DatabaseId),
            ("USER_NAME" or "CURRENT_USER" or "USER" or "SESSION_USER", 0) => Text(session.User.Name),
            ("SUSER_SNAME" or "SUSER_NAME" or "SYSTEM_USER", 0) => Text(session.User.Id == Principal.DboId ? session.Database.UserName : session.User.Name),
            ("USER_NAME", 1) => FromId(id => session.Catalog.All<Principal>().FirstOrDefault(principal => Principal.NumberOf(principal.Id) == id)?.Name),
            ("USER_ID" or "DATABASE_PRINCIPAL_ID", 1) => FromTexts(SqlType.Int, v => session.Catalog.Named<Principal>(v[0] ?? "") is { } found ? Principal.NumberOf(found.Id) : null),
            ("SCHEMA_NAME", 0) => Text(session.User.DefaultSchema),
            ("SCHEMA_NAME", 1) => FromId(id => session.Catalog.ById<Schema>(id)?.Name),
            ("SCHEMA_ID", <= 1) => FromTexts(SqlType.Int, v => session.Catalog.Named<Schema>(v.Length == 0 ? session.User.DefaultSchema : v[0] ?? "")?.Id),
            ("OBJECT_ID", 1 or 2) => FromTexts(SqlType.Int, v => IdOf(session, v[0], v.ElementAtOrDefault(1))),
            ("OBJECTPROPERTY", 2) => FromTexts(SqlType.Int, v => v[1] == "TableHasForeignRef"
                ? session.Catalog.All<Table>().SelectMany(table => table.ForeignKeys).Any(key => $"{key.TargetId}" == v[0])
                : throw TsqlException.Unknown($"the object property {v[1]}")),
            ("OBJECT_NAME", 1) => FromId(id => Visible(id)?.Name),
            ("OBJECT_SCHEMA_NAME", 1) => FromId(id => Visible(id) is { } found ? session.Catalog.ById<Schema>(found.SchemaId)?.Name : null),
            ("TYPE_NAME", 1) => FromId(id => CatalogViews.Types.FirstOrDefault(type => type.Traits.Id == id)?.Name),
            ("COL_NAME", 2) => Functions.Strict(text, arguments, v => (Visible((long)v[0]) as Table)?.Columns.FirstOrDefault(column => column.Id == (long)v[1])?.Name),
            ("COLUMNPROPERTY", 3) => FromTexts(SqlType.Int, v => v[0] is { } id && Visible(long.Parse(id, CultureInfo.InvariantCulture)) is Table table
                && session.Catalog.ColumnOf(table.Columns, v[1] ?? "") is { } column ? ColumnProperty(column, v[2]) : null),
            ("COLLATIONPROPERTY", 2) => Property(v => v[0] is null ? null : v[1]?.ToUpperInvariant() == "CODEPAGE" ? Collation.Named(v[0]!).Encoding.CodePage : throw TsqlException.Unknown($"the property {v[1]}")),
            ("SERVERPROPERTY", 1) => Property(v => ServerProperty(session, v[0])),
            ("DATABASEPROPERTYEX", 2) => Property(v => scope.Collation.Same(v[0] ?? "", session.Database.Name) ? DatabaseProperty(session, v[1]) : null),
            ("HAS_PERMS_BY_NAME", 3) => FromTexts(SqlType.Int, v => HasPermission(session, v[0], v[1]?.ToUpperInvariant(), v[2]?.ToUpperInvariant())),
            ("IS_MEMBER", 1) or ("IS_ROLEMEMBER", 1 or 2) => FromTexts(SqlType.Int, v => IsMember(session, v[0], v.Length == 1 ? session.User.Name : v[1])),
            _ => null,
        };
    }

    private static int? IdOf(Session session, string? name, string? type)
    {
        if (ObjectName.Split(name ?? "") is ["sys", var view])
        {
            return AttachmentViews.Exists(session, view) ? -1 : null;
        }

        return Find(session, name) is { } found && (type is null || IsOfType(found, type)) ? found.Id : null;
    }

    private static bool IsOfType(SchemaObject found, string? type) => CatalogViews.TypeOf(found).Code == type?.Trim().ToUpperInvariant();

    private static SchemaObject? Find(Session session, string? text) =>
        ObjectName.Of(ObjectName.Split(text ?? "")) is { } name
        && (name.IsTemporary ? name.Database == "tempdb" : name.Database is null || session.Database.Collation.Same(name.Database, session.Database.Name))
        && session.Catalog.Find(name) is { } found && session.Rights.Sees(found) ? found : null;

    private static object ColumnProperty(Column column, string? property) => property?.ToUpperInvariant() switch
    {
        "ISIDENTITY" => column.Identity is not null,
        "ISCOMPUTED" => column.Computed is not null,
        "ALLOWSNULL" => column.IsNullable,
        "COLUMNID" => column.Id,
        _ => throw TsqlException.Unknown($"the column property {property}"),
    };

    private static object ServerProperty(Session session, string? property) => property?.ToUpperInvariant() switch
    {
        "ENGINEEDITION" => session.Rules.Edition,
        "EDITION" => session.Rules.Engine == SqlEngine.SqlServer ? "Developer Edition (64-bit)" : "SQL Azure",
        "PRODUCTVERSION" => session.Rules.Engine == SqlEngine.SqlServer ? "16.0.4096.0" : "12.0.2000.8",
        "PRODUCTMAJORVERSION" => session.Rules.Engine == SqlEngine.SqlServer ? "16" : "12",
        "COLLATION" => session.Database.Collation.Name,
        "SERVERNAME" => "tds",
        _ => throw TsqlException.Unknown($"the server property {property}"),
    };

    private static string? DatabaseProperty(Session session, string? property) => property?.ToUpperInvariant() switch
    {
        "EDITION" => session.Rules.DatabaseEdition,
        "COLLATION" => session.Database.Collation.Name,
        "STATUS" => "ONLINE",
        "UPDATEABILITY" => "READ_WRITE",
        "SERVICEOBJECTIVE" => session.Rules.IsDedicated ? "DW100c" : null,
        _ => throw TsqlException.Unknown($"the database property {property}"),
    };

    private static bool? HasPermission(Session session, string? securable, string? kind, string? permission)
    {
        if (!Rights.Codes.ContainsKey(permission ?? ""))
        {
            return null;
        }

        // The securable is parsed as a name, so one with a dot or a bracket in it has to be quoted.
        string[]? parts = ObjectName.Split(securable ?? "");
        return kind switch
        {
            "DATABASE" => (securable is null || (parts is [var name] && session.Database.Collation.Same(name, session.Database.Name))) && session.Rights.Has(permission!),
            "SCHEMA" => parts is [var name] && session.Catalog.Named<Schema>(name) is { } schema && session.Rights.Has(permission!, schema),
            "OBJECT" when parts is [.., "sys", var view] => permission == "SELECT" && AttachmentViews.MayRead(session, view),
            "OBJECT" => Find(session, securable) is { } found && session.Rights.Has(permission!, found),
            _ => throw TsqlException.Unknown($"the securable class {kind}"),
        };
    }

    private static bool? IsMember(Session session, string? roleName, string? memberName) =>
        session.Catalog.Named<Principal>(roleName ?? "") is { IsRole: true } role && session.Catalog.Named<Principal>(memberName ?? "") is { } member
            ? session.Rights.IdentitiesOf(member.Id).Contains(role.Id) || (member.Id == Principal.DboId && role.Name == "db_owner")
            : null;
}
