using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace LakeEtl;

/// <summary>
/// Holds the cmdlets and all that they depend on, apart from the rest of the process. Az, Graph and SqlServer each
/// bring their own Azure.Core, MSAL and SqlClient, and whichever loaded first would break the others.
/// </summary>
internal sealed class ModuleLoadContext : AssemblyLoadContext
{
    /// <summary>The major version of the System.* packages that the dependencies bring.</summary>
    private const int BundledFrameworkVersion = 10;

    private static readonly Assembly Shared = typeof(ModuleLoadContext).Assembly;
    private static readonly string Folder = Path.GetDirectoryName(Shared.Location)!;
    private static readonly string Platform = OperatingSystem.IsWindows() ? "win"
        : OperatingSystem.IsMacOS() ? "osx"
        : "linux";
    private static readonly ModuleLoadContext Instance = new();

    // Proxy functions and Pester mocks repeat a parameter's type by its assembly's name, and some are the engine's
    // enums.
    private ModuleLoadContext() : base("LakeEtl") =>
        Default.Resolving += (_, name) => name.Name == "LakeEtl.Engine" ? LoadFromAssemblyName(name) : null;

    public static Assembly LoadCommands() => Instance.LoadFromAssemblyName(new AssemblyName("LakeEtl.Commands"));

    protected override Assembly? Load(AssemblyName assemblyName)
    {
        if (assemblyName.Name == "LakeEtl")
        {
            return Shared;
        }

        if (IsInFramework(assemblyName.Name))
        {
            return null;
        }

        // Beside a runtimes/ build, the file at the top is a placeholder that throws.
        string file = assemblyName.Name + ".dll";
        string family = OperatingSystem.IsWindows() ? "win" : "unix";
        string? path =
            FirstFile(Path.Combine(Folder, "runtimes", family, "lib", "net8.0", file), Path.Combine(Folder, file));
        return path is null ? null : LoadFromAssemblyPath(path);
    }

    protected override nint LoadUnmanagedDll(string unmanagedDllName)
    {
        string file = unmanagedDllName.EndsWith(".dll", StringComparison.OrdinalIgnoreCase)
            ? unmanagedDllName
            : Platform switch
            {
                "win" => $"{unmanagedDllName}.dll",
                "osx" => $"lib{unmanagedDllName}.dylib",
                _ => $"lib{unmanagedDllName}.so",
            };
        string processor = RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant();
        string? path = FirstFile(
            Path.Combine(Folder, "runtimes", $"{Platform}-{processor}", "native", file),
            Path.Combine(Folder, "runtimes", Platform, "native", file));
        return path is null ? 0 : LoadUnmanagedDllFromPath(path);
    }

    // The framework's own copy is precompiled and already in memory, so it wins wherever it is as new as ours. The
    // version asked for must not decide: MSAL asks for System.Text.Json 8 and Azure.Core for 10, and both must get the
    // same.
    private static bool IsInFramework(string? name) =>
        Environment.Version.Major >= BundledFrameworkVersion
        && name is "System.Text.Json" or "System.Text.Encodings.Web" or "System.IO.Pipelines"
            or "System.Diagnostics.DiagnosticSource";

    private static string? FirstFile(params string[] paths) => Array.Find(paths, File.Exists);
}
