namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class reads the staged files through a credential, data source, file format and external table that last as
/// long as the load.
/// </summary>
internal sealed class PolyBaseTransfer(LoadScope scope, LakePath? stagingPath) : FileTransfer(scope, stagingPath)
{
    private const int RowLimit = 1024 * 1024;
    private const int NoMasterKey = 15581;

    public override LoadMethod Method => LoadMethod.PolyBase;

    public override void Deliver(TableName table, IReadOnlyList<SqlColumn> columns)
    {
        StagingAccess access = AccessTo(Files.Folder);
        SqlColumn[] inFiles = HexBinary.InFiles(columns, Files);
        IEnumerable<SqlColumnType> sized =
            inFiles.Select(column => column.Type).Where(type => type is { HasLength: true, IsMax: false });
        if (access.IsHadoop && sized.Sum(type => type.Size * (type.IsUtf16 ? 2 : 1)) >= RowLimit)
        {
            throw ColumnErrors.RowTooLongForPolyBase();
        }

        string credential = access.ScopedCredential(Scope.Session) is { } clause
            ? $", CREDENTIAL = {CreateCredential(clause)}"
            : "";
        string source = Scope.Workspace.Reserve(WorkKind.DataSource, "source").Name;
        Scope.Session.Execute(
            $"CREATE EXTERNAL DATA SOURCE {SqlText.Name(source)} WITH (LOCATION = "
            + $"{SqlText.Option(access.ContainerAddress)}{credential}{(access.IsHadoop ? ", TYPE = HADOOP" : "")})");
        string format = Scope.Workspace.Reserve(WorkKind.FileFormat, "format").Name;
        Scope.Session.Execute(
            $"CREATE EXTERNAL FILE FORMAT {SqlText.Name(format)} WITH (FORMAT_TYPE = PARQUET, "
            + "DATA_COMPRESSION = 'org.apache.hadoop.io.compress.SnappyCodec')");
        TableName files = Scope.Workspace.Reserve(WorkKind.ExternalTable, "files");
        access.Explaining(() =>
        {
            Scope.Session.Execute(
                new ExternalTable(source, format, $"/{Files.Folder.Key}/").CreateStatement(files, inFiles));
            Scope.Session.Execute(HexBinary.Insert(table, columns, Files, files));
        });
    }

    private string CreateCredential(string clause)
    {
        string name = SqlText.Name(Scope.Workspace.Reserve(WorkKind.Credential, "credential").Name);
        try
        {
            Scope.Session.Execute($"CREATE DATABASE SCOPED CREDENTIAL {name} WITH {clause}");
            return name;
        }
        catch (SqlFailure failure) when (failure.Has(NoMasterKey))
        {
            throw TransferErrors.NoMasterKey(failure, $"{Scope.Database.Endpoint}");
        }
    }
}
