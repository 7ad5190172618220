using System.Runtime.CompilerServices;

namespace LakeEtl.Commands.Warehouses;

/// <summary>Says why and when Select-LakeNewFile passed a file on.</summary>
/// <param name="IsNew">False for a file of which the log has another version.</param>
/// <param name="Time">On the clock of <see cref="ReadHistory"/>.</param>
internal sealed record FileChoice(bool IsNew, long Time)
{
    // The choices are kept by identity, so a mark belongs to one script's item and goes with it.
    private static readonly ConditionalWeakTable<LakeEntry, FileChoice> Choices = [];

    public static void Note(LakeEntry file, bool isNew) =>
        Choices.AddOrUpdate(file, new FileChoice(isNew, ReadHistory.Now()));

    public static FileChoice? Of(LakeEntry file) => Choices.TryGetValue(file, out FileChoice? choice) ? choice : null;
}
