using LakeEtl.Engine.Formats.Export;

namespace LakeEtl.Engine.Formats.Text;

/// <summary>
/// The lines that one command has for a reject file. They wait in the temporary folder until they are saved.
/// </summary>
/// <param name="load">The reject files of the load that the other rows are on their way to, if there is one.</param>
public sealed class RejectFile(LakePath path, RejectFiles? load, RunContext context) : IDisposable
{
    private Stream? _scratch;
    private GzipOutput? _gzip;

    public void Write(ReadOnlySpan<byte> line)
    {
        if (context.IsDryRun)
        {
            return;
        }

        if (_scratch is null)
        {
            _scratch = new BufferedStream(ScratchFile.Create());
            _gzip = path.Name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? new(_scratch) : null;
        }

        (_gzip ?? _scratch).Write(line);
    }

    /// <summary>Saves the lines, and returns a sentence that says where they are.</summary>
    /// <param name="adds">True if what the file holds is from this pipeline too, and so stays.</param>
    public string Save(bool adds = false)
    {
        if (context.IsDryRun)
        {
            return $"Under -WhatIf, '{path}' is not written.";
        }

        return Store(adds) ? $"See '{path}'." : $"See '{path}', which is replaced only if the load succeeds.";
    }

    /// <summary>Saves the lines of a read that fails, and returns a clause that says where they are.</summary>
    public string SaveAfterFailure()
    {
        if (context.IsDryRun)
        {
            return $"they would be in '{path}'.";
        }

        return Store(adds: false)
            ? $"they are in '{path}'."
            : $"'{path}' keeps the rejects of an earlier run. To see the new ones, give another -RejectPath.";
    }

    public void Dispose()
    {
        using (_scratch)
        {
            _gzip?.Dispose();
        }
    }

    private bool Store(bool adds)
    {
        _gzip?.Dispose();
        _scratch!.Position = 0;
        if (load is not null)
        {
            return load.Add(path, _scratch, adds, context.Cancellation);
        }

        RejectFiles.Write(path, _scratch, adds, context.Cancellation);
        return true;
    }
}
