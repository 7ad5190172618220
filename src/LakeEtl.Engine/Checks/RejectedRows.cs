using System.Text;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Checks;

/// <summary>
/// The file of JSON Lines for the rows that a step sets aside. It replaces that of an earlier run, but adds to what
/// another command of its own pipeline wrote there.
/// </summary>
public sealed class RejectedRows(LakePath path, CancellationToken cancellation) : IRejectTarget
{
    private string? _knownVersion = path.Storage.Find(path.Key, cancellation)?.Version;

    /// <summary>Ends the warning.</summary>
    public string Consequence { get; init; } = "";

    /// <inheritdoc cref="RejectPolicy.FindLoad"/>
    public Func<RejectFiles?>? FindLoad { get; init; }

    public void Write(IEnumerable<RejectedRow> rows, long count, RunContext context)
    {
        using var file = new RejectFile(path, FindLoad?.Invoke(), context);
        var line = new ByteBuffer();
        LakeType? record = null;
        foreach ((LakeSchema schema, Batch batch, int row, long number, string reason) in context.IsDryRun ? [] : rows)
        {
            record = record?.Fields == schema ? record : LakeType.Struct(schema);
            line.Clear();
            line.Append(Encoding.ASCII.GetBytes($"{{\"row\":{number + 1},\"reason\":"));
            JsonText.WriteString(reason, line);
            line.Append(",\"record\":"u8);
            JsonText.Write(new Column(record, batch.RowCount, 0, default, default, default, batch.Columns), row, line);
            line.Append("}\n"u8);
            file.Write(line.Span);
        }

        string place = file.Save(adds: CurrentVersion(context) != _knownVersion);
        _knownVersion = CurrentVersion(context);
        context.Warn($"{count} {(count == 1 ? "row was" : "rows were")} rejected. {place} {Consequence}".TrimEnd());
    }

    private string? CurrentVersion(RunContext context) => path.Storage.Find(path.Key, context.Cancellation)?.Version;
}
