using LakeEtl.Commands.Effects;

namespace LakeEtl.Commands.Timing;

/// <summary>Gives variables the values that they had for a row. Disposing it gives them their own back.</summary>
internal sealed class VariableReplay(RowTimeline timeline) : IDisposable
{
    private readonly Stack<(WatchedValue Watched, object? Shown, object? Own)> _replaced = [];
    private int _moment = -1;

    public void ShowRow(long row)
    {
        int moment = timeline.MomentOf(row);
        if (moment == _moment)
        {
            return;
        }

        Dispose();
        _moment = moment;
        foreach ((WatchedValue watched, object? value) in timeline.History.At(moment))
        {
            object? own = watched.Read();
            if (!WatchedValue.AreSame(own, value))
            {
                watched.Write(value);
                _replaced.Push((watched, value, own));
            }
        }
    }

    public void Dispose()
    {
        while (_replaced.TryPop(out (WatchedValue Watched, object? Shown, object? Own) entry))
        {
            // A later -match may have set $Matches since, and that stays.
            if (WatchedValue.AreSame(entry.Watched.Read(), entry.Shown))
            {
                entry.Watched.Write(entry.Own);
            }
        }
    }
}
