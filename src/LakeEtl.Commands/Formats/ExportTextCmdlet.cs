using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Tables.Files;

namespace LakeEtl.Commands.Formats;

/// <summary>An export to a format that is text, and so is compressed as a whole.</summary>
public abstract class ExportTextCmdlet : ExportFileCmdlet
{
    private const string Gzip = nameof(Gzip);

    private static readonly string[] OtherCompressions =
        [".zip", ".zst", ".bz2", ".xz", ".br", ".lz4", ".snappy", ".gzip", ".7z"];

    [Parameter]
    [Alias("C")]
    [ValidateSet("None", Gzip)]
    public string? Compression { get; set; }

    private protected abstract ExportFormat CreateFormat(ExportTarget target, bool usesGzip);

    private protected sealed override ExportFormat CreateFormat(ExportTarget target)
    {
        bool isNamedGzip = target.Path.Name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);
        bool usesGzip = Compression?.Equals(Gzip, StringComparison.OrdinalIgnoreCase) ?? isNamedGzip;
        if (usesGzip != isNamedGzip && !target.IsFolder)
        {
            Run.Warn(
                $"'{target.Path}' will {(usesGzip ? "" : "not ")}be compressed, which its name doesn't show. "
                + "Spark, Synapse and DuckDB go by the ending .gz.");
        }

        string ending = System.IO.Path.GetExtension(target.Path.Name);
        if (!usesGzip && !target.IsFolder && OtherCompressions.Contains(ending, StringComparer.OrdinalIgnoreCase))
        {
            Run.Warn(
                $"'{target.Path}' will be plain text, not a {ending} file. "
                + "For a compressed file, end the name in .gz.");
        }

        return CreateFormat(target, usesGzip);
    }
}
