using LakeEtl.Commands.Timing;
using LakeEtl.Engine.Formats;

namespace LakeEtl.Commands.Formats;

/// <summary>
/// Passes an import's reads on to whoever may load its rows, and gives each file's rows the moment of its path.
/// </summary>
/// <param name="moments">The moment at which each path arrived. Only a timeline needs them.</param>
internal sealed class ImportListener(RowTimeline? timeline, IReadOnlyList<int> moments) : IReadListener
{
    public void Began(ReadReceipt read) => Announce(read);

    public static void Announce(ReadReceipt read)
    {
        ReadHistory.Note(read);
        foreach (OpenTarget target in OpenTarget.All())
        {
            target.Note(read);
        }
    }

    public void Reached(SourceFile file, long firstRow) => timeline?.Add(firstRow, moments[file.PathIndex]);
}
