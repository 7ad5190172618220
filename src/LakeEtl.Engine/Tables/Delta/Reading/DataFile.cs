using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tables.Delta.Reading;

/// <summary>This is a file that the log names, as it was found in storage.</summary>
/// <param name="VectorFile">
/// The file that has its deletion vector, if there is one that the log doesn't hold itself.
/// </param>
internal sealed record DataFile(AddAction Logged, LakeEntry Entry, LakeEntry? VectorFile)
{
    /// <summary>The time goes on waiting for storage.</summary>
    private const int LookupsUnderWay = 16;

    /// <summary>Only the row count is kept of the files' statistics.</summary>
    public static IEnumerable<DataFile> FindAll(LakePath table, IEnumerable<AddAction> files, RunContext context) =>
        files.SelectInOrder(file => Find(table, file, context.Cancellation), context, LookupsUnderWay);

    public static DataFile Find(LakePath table, AddAction file, CancellationToken cancellation)
    {
        LakePath? vector = file.DeletionVector is null ? null : DeletedRows.PathOf(file.DeletionVector, table);
        LakeEntry stored = Require(DeltaPaths.Resolve(table, file.Path));
        return stored.Length == file.Size
            ? new DataFile(FileRanges.WithOnlyRowCount(file), stored, vector is null ? null : Require(vector))
            : throw DeltaErrors.OtherFile(stored.Path, table, stored.Length, file.Size, "bytes");

        LakeEntry Require(LakePath path) => path.Storage.Find(path.Key, cancellation) is { IsDirectory: false } entry
            ? entry
            : throw DeltaErrors.MissingFile(path, table);
    }

    /// <summary>
    /// Whether a vacuum can cause this error, by removing a file before it is looked up or while it is read. Windows
    /// denies access to a file that is about to go.
    /// </summary>
    public static bool MayBeVacuumed(Exception error) => error is LakeException { Id: var id }
        ? id == DeltaErrors.DeltaFileMissing || id == StorageErrors.PathNotFound || id == StorageErrors.FileChanged
        : error is FileNotFoundException or DirectoryNotFoundException or UnauthorizedAccessException;
}
