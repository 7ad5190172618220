namespace LakeEtl.Engine.Checks;

public static class CheckErrors
{
    public static readonly ErrorId RuleBroken = new(ErrorKind.InvalidData);
    public static readonly ErrorId KeyIsRepeated = new(ErrorKind.InvalidData);

    public static LakeException TooFewRows(long minimum, long count, long rejected) => RuleBroken.With(
        $"-MinimumRows {minimum} is broken: "
        + $"{(count == 1 ? "there is 1 row" : $"there are {count} rows")}{(rejected > 0 ? $", after {rejected} were set aside" : "")}. "
        + "No row was passed on. Check that the source is complete.");
}
