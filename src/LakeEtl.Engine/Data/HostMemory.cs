using System.Globalization;

namespace LakeEtl.Engine.Data;

/// <summary>How much memory a job may use on this host.</summary>
internal static class HostMemory
{
    public const long Megabyte = 1024 * 1024;

    private const string Variable = "LAKEETL_HOST_MEMORY_MB";
    private const long AutomationSandbox = 400 * Megabyte;

    public static long Bytes()
    {
        if (Environment.GetEnvironmentVariable(Variable) is [_, ..] text)
        {
            return int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int megabytes)
                ? megabytes * Megabyte
                : throw DataErrors.EngineUnavailable.With($"{Variable} must be a number of megabytes, such as 4096.");
        }

        return IsAutomationSandbox() ? AutomationSandbox : GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
    }

    // Microsoft documents no way to tell. By users' reports, a Hybrid Worker has the slash and the second variable.
    private static bool IsAutomationSandbox() => Environment.GetEnvironmentVariable("AZUREPS_HOST_ENVIRONMENT") switch
    {
        "AzureAutomation/" when Environment.GetEnvironmentVariable("PSPrivateMetadata") is not null => false,
        { } host => host.StartsWith("AzureAutomation", StringComparison.OrdinalIgnoreCase),
        null => false,
    };
}
