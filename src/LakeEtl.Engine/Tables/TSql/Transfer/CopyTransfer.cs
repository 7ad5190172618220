namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This transfer loads the staged files with COPY INTO.</summary>
internal sealed class CopyTransfer(LoadScope scope, LakePath? stagingPath) : FileTransfer(scope, stagingPath)
{
    private const int FilesPerStatement = 1000;

    public override LoadMethod Method => LoadMethod.Copy;

    public override void Deliver(TableName table, IReadOnlyList<SqlColumn> columns)
    {
        if (!Files.HasHex)
        {
            Copy(table, columns);
            return;
        }

        // COPY converts nothing, so the text needs a table of its own.
        TableName text = Scope.Workspace.Reserve(WorkKind.Table, "rows");
        Scope.CreateTable(text, HexBinary.InFiles(columns, Files), TableLayout.Heap);
        Copy(text, columns);
        Scope.Session.Execute(HexBinary.Insert(table, columns, Files, text));
    }

    private void Copy(TableName table, IReadOnlyList<SqlColumn> columns)
    {
        StagingAccess access = AccessTo(Files.Folder);
        string[] addresses = Files.Files is null
            ? [$"{access.HttpsAddressOf(Files.Folder)}/"]
            : [.. Files.Files.Select(access.HttpsAddressOf)];
        string credential = access.CopyCredential(Scope.Session) is { } clause ? $", CREDENTIAL = ({clause})" : "";
        string? advice = IntroduceToFabric();
        foreach (string[] chunk in addresses.Chunk(FilesPerStatement))
        {
            string statement = $"COPY INTO {SqlText.Table(table)}{ColumnList(columns)}\n"
                + $"FROM {string.Join(",\n    ", chunk.Select(SqlText.Option))}\n"
                + $"WITH (FILE_TYPE = 'PARQUET'{credential})";
            access.Explaining(() => Scope.Session.Execute(statement), advice);
        }
    }

    private string ColumnList(IReadOnlyList<SqlColumn> columns)
    {
        bool isInOrder = Files.Files is null && !Files.Columns.Where((column, i) => column.Position != i).Any();
        if (Rules.MatchesColumnsByName || isInOrder)
        {
            return "";
        }

        IEnumerable<string> fields = columns.Zip(
            Files.Columns, (column, stored) => $"{SqlText.Name(column.Name)} {stored.Position + 1}");
        return $" ({string.Join(", ", fields)})";
    }

    /// <summary>It returns what a failed COPY should say, if the introduction failed too.</summary>
    private string? IntroduceToFabric()
    {
        SqlEndpoint endpoint = Scope.Database.Endpoint;
        if (!Rules.NeedsIntroduction
            || Scope.Session.Perform(() =>
                endpoint.Fabric.Introduce(endpoint.Clock.GetUtcNow(), Scope.Context)) is not { } problem)
        {
            return null;
        }

        string advice =
            $"Fabric lets an application read storage only for 30 days after a call to its REST API. {problem}";
        Scope.Context.Verbose(advice);
        return advice;
    }
}
