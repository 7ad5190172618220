using System.Collections;
using System.Text;
using LakeEtl.Commands.Effects;

namespace LakeEtl.Commands.Timing;

/// <summary>What some code reads, as it is now. It shows later whether other code changed that out of turn.</summary>
internal sealed class StateSnapshot
{
    private readonly List<Noted> _values = [];

    /// <param name="isReplayed">
    /// Says which variables and entries may be replaced, as long as the old object stays as it is.
    /// </param>
    public StateSnapshot(IEnumerable<ValueUse> uses, Func<WatchedValue, bool> isReplayed)
    {
        foreach (IGrouping<WatchedValue, ValueUse> same in uses.Where(use => use.Repeats).GroupBy(use => use.Value.Readable))
        {
            object? value = Arguments.Unwrap(same.Key.Read());
            bool isRead = same.Any(use => !use.OnlyAddsTo);

            // A sum or a table comes to the same in any order.
            if (isRead || value is string or StringBuilder or IList or Queue or Stack)
            {
                _values.Add(new Noted(same.Key, value, ObjectContent.DigestOf(value), isRead, isReplayed(same.Key)));
            }
        }
    }

    /// <summary>Fails if a value that the reader depends on has changed.</summary>
    /// <param name="changer">The code that has run since the snapshot.</param>
    public void Verify(
        ScriptEffects reader, ScriptEffects changer, Func<WatchedValue, LakeException> refuse, RunContext context)
    {
        foreach (Noted noted in _values.Where(noted => noted.HasChanged() && MayBeBy(changer, noted.Place)))
        {
            // A function that both sides call keeps a log, a cache or a token there, which is rarely worth a refusal.
            bool isKeptByBoth = reader.Functions.Overlaps(changer.Functions) && reader.MayChange(noted.Place);
            if (noted.IsRead && !isKeptByBoth)
            {
                throw refuse(noted.Place);
            }

            context.Warn(TimingErrors.ChangedOutOfTurn(noted.Place));
        }
    }

    private static bool MayBeBy(ScriptEffects changer, WatchedValue place) =>
        changer.ChangesOutside || changer.Touched.Count > 0 || changer.MayChange(place);

    private sealed record Noted(WatchedValue Place, object? Value, int Digest, bool IsRead, bool IsReplayed)
    {
        public bool HasChanged() =>
            (!IsReplayed && !WatchedValue.AreSame(Arguments.Unwrap(Place.Read()), Value))
            || ObjectContent.DigestOf(Value) != Digest;
    }
}
