using System.Collections.Concurrent;
using System.Management.Automation.Runspaces;
using System.Runtime.CompilerServices;

namespace LakeEtl.Commands;

/// <summary>Connections belong to a runspace, because Azure Automation runs different jobs in one process.</summary>
internal static class PerRunspace
{
    private static readonly ConditionalWeakTable<Runspace, ConcurrentDictionary<Type, object>> States = [];

    /// <summary>
    /// The current runspace's one instance. If it is disposable, it is disposed when the runspace closes.
    /// </summary>
    public static T Get<T>() where T : class, new() =>
        (T)States.GetValue(Runspace.DefaultRunspace, Watch).GetOrAdd(typeof(T), _ => new T());

    private static ConcurrentDictionary<Type, object> Watch(Runspace runspace)
    {
        var state = new ConcurrentDictionary<Type, object>();
        runspace.StateChanged += (_, change) =>
        {
            if (change.RunspaceStateInfo.State is RunspaceState.Closed or RunspaceState.Broken)
            {
                foreach (IDisposable item in state.Values.OfType<IDisposable>())
                {
                    item.Dispose();
                }
            }
        };
        return state;
    }
}
