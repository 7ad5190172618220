using System.Management.Automation.Language;
using System.Management.Automation.Runspaces;
using System.Text.RegularExpressions;
using LakeEtl.Engine.SignIn;

namespace LakeEtl.Commands.SignIn;

/// <summary>
/// The variables, functions and modules that a script block names, as they are now, for another runspace.
/// </summary>
internal sealed partial class ScriptSurroundings
{
    private const string NoModule = "";

    private readonly Dictionary<(string Module, string Name), object?> _variables = [];
    private readonly Dictionary<string, string> _functions = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> _modules = [];
    private readonly HashSet<string> _environmentNames = [];
    private readonly HashSet<Ast> _seen = [];
    private readonly PSLanguageMode _languageMode;
    private readonly string _folder;

    public ScriptSurroundings(ScriptBlock block, SessionState session)
    {
        _languageMode = session.LanguageMode;
        _folder = session.Path.CurrentFileSystemLocation.ProviderPath;
        if (block.Ast.Find(node => node is UsingExpressionAst, searchNestedScriptBlocks: false) is not null)
        {
            throw SignInErrors.InvalidSignIn.With("A sign-in's script block sees your variables. Leave out 'using:'.");
        }

        Capture(block, session, NoModule);
    }

    /// <summary>The text in its variables, any of which may be a secret.</summary>
    public IEnumerable<string> Texts => _variables.Values
        .Select(Arguments.Unwrap)
        .Concat(_environmentNames.Select(Environment.GetEnvironmentVariable))
        .OfType<string>();

    /// <summary>Finds what the session has loaded, and loads nothing.</summary>
    public static CommandInfo? FindLoaded(string name, SessionState session) => session.InvokeCommand
        .GetCommands(WildcardPattern.Escape(name), CommandTypes.Function | CommandTypes.Cmdlet, nameIsPattern: true)
        .FirstOrDefault();

    public Runspace CreateRunspace()
    {
        var state = InitialSessionState.CreateDefault2();
        state.LanguageMode = _languageMode;
        state.Commands.Add(_functions.Select(function => new SessionStateFunctionEntry(function.Key, function.Value)));
        return RunspaceFactory.CreateRunspace(state);
    }

    /// <param name="runspace">An open runspace from <see cref="CreateRunspace"/>.</param>
    public void Furnish(Runspace runspace)
    {
        if (Directory.Exists(_folder))
        {
            runspace.SessionStateProxy.Path.SetLocation(WildcardPattern.Escape(_folder));
        }

        SetVariables(NoModule, runspace.SessionStateProxy.PSVariable);
        foreach (string file in _modules)
        {
            using var shell = PowerShell.Create();
            shell.Runspace = runspace;
            shell
                .AddCommand("Import-Module")
                .AddArgument(file)
                .AddParameter("PassThru")
                .AddParameter("ErrorAction", "Stop");
            if (shell.Invoke<PSModuleInfo>().LastOrDefault()?.SessionState is { } module)
            {
                SetVariables(file, module.PSVariable);
            }
        }
    }

    private void SetVariables(string module, PSVariableIntrinsics target)
    {
        const ScopedItemOptions Fixed = ScopedItemOptions.ReadOnly | ScopedItemOptions.Constant;
        foreach (((_, string name), object? value) in _variables.Where(variable => variable.Key.Module == module))
        {
            if ((target.Get(name)?.Options & Fixed) is null or ScopedItemOptions.None)
            {
                target.Set(name, value);
            }
        }
    }

    /// <param name="module">The file of the module that brings the block along, if one does.</param>
    private void Capture(ScriptBlock block, SessionState caller, string module)
    {
        if (!_seen.Add(block.Ast))
        {
            return;
        }

        SessionState session = block.Module?.SessionState ?? caller;
        foreach (Ast node in block.Ast.FindAll(_ => true, searchNestedScriptBlocks: true))
        {
            if (node is VariableExpressionAst variable)
            {
                CaptureVariable(variable.VariablePath, session, module);
            }
            else if ((node as CommandAst)?.GetCommandName() is { } name
                && (FindFunction(name, block.Module) ?? FindLoaded(name, session)) is { } command)
            {
                CaptureCommand(command, session, module);
            }
        }
    }

    private void CaptureVariable(VariablePath path, SessionState session, string module)
    {
        string name = path.UserPath[(path.UserPath.IndexOf(':') + 1)..];
        if (path.IsDriveQualified)
        {
            _environmentNames.Add(name);
        }
        else if (!AutomaticVariable().IsMatch(name) && session.PSVariable.Get(path.UserPath) is { } variable)
        {
            _variables.TryAdd((path.IsGlobal ? NoModule : module, name), variable.Value);
        }
    }

    private void CaptureCommand(CommandInfo command, SessionState session, string callersModule)
    {
        string? file = FileOf(command);
        if (file is not null)
        {
            _modules.Add(file);
        }

        if (command is not FunctionInfo function)
        {
            return;
        }

        // A module's private functions come with it.
        string module = file ?? (function.Module is null ? NoModule : callersModule);
        if (module == NoModule)
        {
            _functions.TryAdd(function.Name, function.Definition);
        }

        Capture(function.ScriptBlock, session, module);
    }

    // A module's private functions can be seen only from inside it.
    private static FunctionInfo? FindFunction(string name, PSModuleInfo? module)
    {
        const string Lookup = "Get-Item -LiteralPath $args[0] -ErrorAction Ignore";

        // A closure is a module without functions, and may belong to another runspace, which is busy.
        if (module is null || module.Name.StartsWith("__DynamicModule_", StringComparison.Ordinal))
        {
            return null;
        }

        return Arguments.Unwrap(module.Invoke(ScriptBlock.Create(Lookup), $"function:{name}")) as FunctionInfo;
    }

    /// <summary>The file of the module that exports the command.</summary>
    private static string? FileOf(CommandInfo command) =>
        command.Module is { } module && module.ExportedCommands.ContainsKey(command.Name)
            ? Array.Find([Path.Join(module.ModuleBase, $"{module.Name}.psd1"), module.Path], File.Exists)
            : null;

    [GeneratedRegex(
        @"^(_|\?|args|input|this|null|true|false|Error|ExecutionContext|Host|Matches|MyInvocation|PWD|\w+Preference"
        + "|PS(BoundParameters|Cmdlet|CommandPath|Item|ScriptRoot))$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex AutomaticVariable();
}
