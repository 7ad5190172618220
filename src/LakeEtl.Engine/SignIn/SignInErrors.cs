namespace LakeEtl.Engine.SignIn;

public static class SignInErrors
{
    public static readonly ErrorId InvalidSignIn = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId SignInFailed = new(ErrorKind.AuthenticationError);
    public static readonly ErrorId TokenExpired = new(ErrorKind.AuthenticationError);

    internal static LakeException GivenTokenExpired(DateTimeOffset end) => TokenExpired.With(
        $"The token given in -AccessToken expired at {end:u}. Connect with a new one, or with a sign-in that renews "
        + "itself, such as -ManagedIdentity, -Credential or a script block in -AccessToken.");
}
