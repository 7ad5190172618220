using System.Text.Json;

namespace LakeEtl.Engine.SignIn;

/// <summary>An access token. It is no record, because a record's text would show the value.</summary>
public sealed class EntraToken(string value, DateTimeOffset expiresOn)
{
    private const string Scheme = "Bearer ";

    public string Value => value;

    public DateTimeOffset ExpiresOn => expiresOn;

    /// <summary>True if it is a service principal's or a managed identity's. A user's has scopes or a name.</summary>
    internal bool IsOfApplication => ClaimsOf(value) is { } claims
        && JsonReply.TextOf(claims, "idtyp") != "user"
        && JsonReply.TextOf(claims, "scp") is null
        && JsonReply.TextOf(claims, "upn") is null;

    /// <summary>The service that it is for, if it says so.</summary>
    internal string? Audience => ClaimsOf(value) is { } claims ? JsonReply.TextOf(claims, "aud") : null;

    public static bool IsJwt(string text) => ClaimsOf(text.Trim()) is not null;

    /// <summary>A token that the user brought. Null if the text can't be one.</summary>
    /// <param name="assumedEnd">
    /// The end that is assumed for a token that is no JWT, and so doesn't say when it expires.
    /// </param>
    public static EntraToken? Parse(string text, DateTimeOffset assumedEnd)
    {
        string token = text.Trim();
        token = token.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase) ? token[Scheme.Length..] : token;
        return token.Length > 0 && token.All(character => character is > ' ' and <= '~')
            ? new EntraToken(token, ExpiryOf(token) ?? assumedEnd)
            : null;
    }

    private static DateTimeOffset? ExpiryOf(string token)
    {
        try
        {
            return ClaimsOf(token) is { } claims && claims.TryGetProperty("exp", out JsonElement seconds)
                ? DateTimeOffset.FromUnixTimeSeconds(seconds.GetInt64())
                : null;
        }
        catch (Exception error) when (
            error is FormatException or InvalidOperationException or ArgumentOutOfRangeException)
        {
            return null;
        }
    }

    private static JsonElement? ClaimsOf(string token)
    {
        if (token.Split('.') is not [_, string claims, _])
        {
            return null;
        }

        try
        {
            string base64 = claims.Replace('-', '+').Replace('_', '/').PadRight((claims.Length + 3) / 4 * 4, '=');
            JsonElement json = JsonSerializer.Deserialize<JsonElement>(Convert.FromBase64String(base64));
            return json.ValueKind == JsonValueKind.Object ? json : null;
        }
        catch (Exception error) when (error is FormatException or JsonException)
        {
            return null;
        }
    }
}
