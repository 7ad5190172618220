using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Formats.Parquet;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This transfer stages Snappy Parquet files, which the pool then reads itself.</summary>
internal abstract class FileTransfer(LoadScope scope, LakePath? stagingPath) : RowTransfer
{
    /// <summary>This size in memory gives files of roughly the 256 MB that a pool reads best.</summary>
    private const long BytesPerFile = 1024L * 1024 * 1024;

    private readonly OneLakeAddresses _oneLake = new(scope.Database.Endpoint.Fabric, scope.Context);

    public bool HasStagingPath => stagingPath is not null;

    /// <summary><see cref="RowTransfer.Deliver"/> loads these files.</summary>
    public RemoteFiles Files { get; set; } = null!;

    public CopyRules Rules => scope.Dialect.Copy!;

    protected LoadScope Scope => scope;

    protected virtual bool IsOneFile => false;

    /// <summary>True if there must be a file even with no rows.</summary>
    protected virtual bool NeedsAFile => false;

    public static string FileName(int number) => $"part-{number:D5}.snappy.parquet";

    public LakePath StagingFolder() =>
        scope.Workspace.FolderIn(stagingPath ?? throw TransferErrors.NoStagingPath(Method));

    // Finding the address refuses OneLake names that can't be turned into GUIDs.
    public override void CheckReady() => AccessTo(StagingFolder()).HttpsAddressOf(StagingFolder());

    /// <summary>No Parquet form of these is documented to load on both engines.</summary>
    public override bool SendsAsText(LakeType type) =>
        type.Kind is LakeKind.Time or LakeKind.TimestampTz or LakeKind.Guid;

    public override void Take(LakeSchema schema, IReadOnlyList<SqlColumn> targets, IEnumerable<Batch> batches)
    {
        var stored = new LakeSchema(
            schema.Select((field, i) => new LakeField(NameInFile(targets[i], i), TypeInFile(field.Type))));
        Files = new RemoteFiles(
            StagingFolder(),
            0,
            [.. stored.Select((field, i) => new RemoteColumn(field.Name, i) { IsHex = IsHex(schema[i].Type) })]);
        scope.Session.Send(batches, rows => WriteFiles(schema, stored, targets, rows));
    }

    private void WriteFiles(
        LakeSchema schema, LakeSchema stored, IReadOnlyList<SqlColumn> targets, IEnumerable<Batch> batches)
    {
        if (schema.Any(field => !TypeInFile(field.Type).Equals(field.Type)))
        {
            batches = batches.SelectInOrder(
                batch => new Batch([.. batch.Columns.Select(InFile)], batch.RowCount), scope.Context);
        }

        var options = new ParquetOptions
        {
            Timestamps = Rules.Timestamps,
            MarksTimestampsAsUtc = true,
            FixedLengthDecimals = true,
            NarrowColumns = stored.Names.Where((_, i) => IsNarrowInFile(targets[i])).ToHashSet(),
        };
        int number = 0;
        IEnumerable<IEnumerable<Batch>> parts = FileParts.Split(batches, IsOneFile ? long.MaxValue : BytesPerFile);
        foreach (IEnumerable<Batch> part in NeedsAFile ? parts.DefaultIfEmpty([]) : parts)
        {
            LakePath path = Files.Folder.Child(FileName(number++));
            using PendingFile file = path.Storage.Create(path.Key, overwrite: true, scope.Context.Cancellation);
            ParquetWriter.Write(stored, part, file.Content, options, scope.Context);
            file.Commit();
        }
    }

    protected StagingAccess AccessTo(LakePath folder) => new(scope, folder, Method, _oneLake);

    protected virtual string NameInFile(SqlColumn target, int position) => ColumnName(position);

    protected virtual bool IsNarrowInFile(SqlColumn target) => false;

    // An external table's files are the table, so they keep the bytes.
    private bool IsHex(LakeType type) => type.Kind == LakeKind.Binary
        && Rules.NeedsHexBinary
        && scope.Request.Synapse.TableType != TableType.External;

    private LakeType TypeInFile(LakeType type) => SendsAsText(type) || IsHex(type) ? LakeType.String : type;

    private Column InFile(Column values) =>
        IsHex(values.Type) ? HexBinary.Encode(values) : ColumnConversion.ParseSettled(values, TypeInFile(values.Type));
}
