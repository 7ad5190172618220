namespace LakeEtl.Engine.Tables.TSql;

/// <summary>These errors say what is wrong with a connection string. None shows a password.</summary>
internal static class SettingErrors
{
    public static LakeException MalformedJdbc() => SqlErrors.InvalidConnectionString.With(
        "The JDBC address has a part that is not name=value. "
        + "Put a value that holds ';' in braces, and double any '}' in it: password={a;b}.");

    public static LakeException Malformed() => SqlErrors.InvalidConnectionString.With(
        "The connection string is not a list of name=value. "
        + "Put a value that holds ';' in quotes, or give the login in -Credential.");

    public static LakeException UnknownSignIn() => SqlErrors.InvalidConnectionString.With(
        "The connection string's Authentication is not one that LakeEtl has. "
        + "Leave it out, and sign in with -UseDeviceCode, -AccessToken or Connect-AzAccount.");

    public static LakeException UnknownSetting(string key, bool followsPassword) =>
        SqlErrors.InvalidConnectionString.With(!followsPassword
            ? $"The connection string has a setting that LakeEtl doesn't know: '{key}'. Correct it or leave it out."
            : "The connection string has an unknown setting after the password. "
                + "Leave it out; or if the password holds ';', put it in quotes (JDBC: in braces).");
}
