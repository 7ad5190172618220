using System.Text;

namespace LakeEtl.Engine.Formats.Text;

/// <summary>Where bad records go instead of failing the read, and how many may.</summary>
public sealed record RejectPolicy(LakePath Path, long MaxErrors)
{
    /// <summary>Gives the reject files of the load that the rows are on their way to, if there is one.</summary>
    public Func<RejectFiles?>? FindLoad { get; init; }
}

/// <summary>One run's rejected records, as JSON Lines. Add them in file order, from one thread.</summary>
public sealed class RejectLog(RejectPolicy? policy, RunContext context) : IDisposable
{
    private readonly ByteBuffer _line = new();
    private RejectFile? _file;
    private long _count;

    /// <summary>False where the first bad record fails the read.</summary>
    public bool IsEnabled => policy is not null;

    /// <summary>Sets the record aside, or throws if rejects were not asked for or there are too many.</summary>
    /// <param name="reason">A sentence or two: what is wrong, and the fix.</param>
    public void Add(ErrorId id, SourceFile file, long line, string reason, ReadOnlySpan<byte> record)
    {
        string problem = $"{FormatErrors.Place(file, line)}: {reason}";
        if (policy is null)
        {
            throw id.With($"{problem} To set such records aside and go on, use -RejectPath.");
        }

        _file ??= new RejectFile(policy.Path, policy.FindLoad?.Invoke(), context);
        _line.Clear();
        _line.Append("{\"file\":"u8);
        JsonText.WriteString(file.Address, _line);
        _line.Append(Encoding.ASCII.GetBytes($",\"line\":{line},\"reason\":"));
        JsonText.WriteString(reason, _line);
        _line.Append(",\"record\":"u8);
        JsonText.WriteString(record, _line);
        _line.Append("}\n"u8);
        _file.Write(_line.Span);
        if (++_count > policy.MaxErrors)
        {
            throw FormatErrors.TooManyRejects.With(
                $"{problem} That is more bad records than -MaxErrors {policy.MaxErrors} allows; "
                + $"{_file.SaveAfterFailure()}");
        }
    }

    /// <summary>Refuses a reject file that is one of the inputs, which writing it would destroy.</summary>
    public void CheckApartFrom(IEnumerable<SourceFile> files)
    {
        if (policy is null)
        {
            return;
        }

        var real = new RealPaths();
        LakePath rejects = real.IdentityOf(policy.Path);
        if (files.Any(file => real.IdentityOf(file.Entry.Path) == rejects))
        {
            throw StorageErrors.InvalidPath.With(
                $"-RejectPath '{policy.Path}' is one of the files being read. "
                + "Put it outside the input, or start its name with _.");
        }
    }

    /// <summary>Call once every record has been read.</summary>
    public void Complete()
    {
        if (_file is not null)
        {
            string place = _file.Save();
            context.Warn($"{_count} {(_count == 1 ? "record was" : "records were")} rejected. {place}");
        }
    }

    public void Dispose() => _file?.Dispose();
}
