using LakeEtl.Commands.Effects;

namespace LakeEtl.Commands.Timing;

public static class TimingErrors
{
    private const string Fix =
        "Do both in one script block, or run the steps between them for each row, inside ForEach-Object. "
        + "If the order doesn't matter, put the rows into a variable first.";

    public static readonly ErrorId ScriptOutOfOrder = new(ErrorKind.InvalidOperation);

    internal static LakeException ChangedTooEarly(WatchedValue value) => ScriptOutOfOrder.With(
        $"{Subject(value)} changed while the rows waited for their types or checks, "
        + $"so later code in the pipeline would not see it as it was for its row. {Fix}");

    internal static LakeException ChangedTooLate(WatchedValue value) => ScriptOutOfOrder.With(
        $"{Subject(value)} was changed further down the pipeline, "
        + $"but the earlier code that reads it had already run ahead for other rows. {Fix}");

    internal static string ChangedOutOfTurn(WatchedValue value) =>
        $"{Subject(value)} is changed both before and after a step in which the rows wait, "
        + $"so all the earlier changes come first. {Fix}";

    internal static LakeException CannotKeepOrder(string command) => ScriptOutOfOrder.With(
        $"This version of PowerShell hides what {command} needs to keep script blocks in their order, "
        + "and this pipeline changes variables. Put the rows into a variable first, or use a newer LakeEtl.");

    private static string Subject(WatchedValue value) =>
        value is WatchedArgument ? $"The object given to {value.Name}" : $"${value.Name}";
}
