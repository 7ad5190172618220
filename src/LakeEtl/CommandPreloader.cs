using System.Management.Automation;

namespace LakeEtl;

/// <summary>Loads the cmdlets' types on another core, while PowerShell is still importing this assembly.</summary>
public sealed class CommandPreloader : IModuleAssemblyInitializer
{
    public void OnImport() =>
        Task.Factory.StartNew(Preload, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    // A failure stays in the task. The import meets it again, and reports it.
    private static void Preload()
    {
        foreach (Type type in ModuleLoadContext.LoadCommands().GetExportedTypes())
        {
            _ = type.GetCustomAttributes(inherit: false);
        }
    }
}
