namespace LakeEtl.Engine.Formats.Export;

/// <summary>How rows become a file's bytes. An instance serves one export, and is called on the run's thread.</summary>
public abstract class ExportFormat
{
    /// <summary>How part files' names end, such as <c>.csv.gz</c>.</summary>
    public abstract string Extension { get; }

    /// <summary>True if what was last written is worth keeping even if it has no rows.</summary>
    internal virtual bool IsResultWithoutRows => false;

    /// <summary>True if <c>key=value</c> folders are to have only names that Spark reads.</summary>
    public virtual bool IsPortable => false;

    /// <summary>Lets the format look at all rows before any file is written.</summary>
    /// <param name="folderColumns">
    /// Those of the columns that become folders, and so will be missing from the files.
    /// </param>
    public virtual BatchStream Prepare(BatchStream rows, LakeSchema folderColumns, RunContext context) => rows;

    /// <summary>Writes one whole file, which may have no rows, and leaves the stream open.</summary>
    public abstract void Write(LakeSchema schema, IEnumerable<Batch> batches, Stream output, RunContext context);

    /// <summary>Writes what a file holds and then the new rows, to a stream that will replace that file.</summary>
    public virtual void Append(
        LakeEntry existing, LakeSchema schema, IEnumerable<Batch> batches, Stream output, RunContext context) =>
            throw CannotAppendTo(existing.Path);

    /// <summary>Lets the format warn of the result, once all rows are written and before any is put in place.</summary>
    public virtual void WarnOfResult(ExportFiles files, RunContext context)
    {
    }

    internal static LakeException CannotAppendTo(LakePath file) => ExportErrors.CannotAppend.With(
        $"'{file}' is a single file, and rows cannot be added to it. "
        + "Append to a folder, which gets a new part file each time: give a path without an extension.");
}
