using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using LakeEtl.Engine.SignIn;

namespace LakeEtl.Engine.Clusters.Api;

/// <summary>
/// A Databricks workspace and the sign-in to it. Nothing else holds the token, and this sends it to no other host.
/// </summary>
public sealed class DatabricksWorkspace(string address, EntraSignIn signIn)
{
    /// <summary>Azure Databricks, the same application in every tenant.</summary>
    public const string EntraScope = "2ff814a6-3304-4ab8-85cb-cd0e6f879c1d/.default";

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        NumberHandling = JsonNumberHandling.AllowReadingFromString,
    };

    public string Address { get; } = AddressOf(address);

    /// <param name="text">A host name, or any address within the workspace, as copied from a browser.</param>
    public static string AddressOf(string text) =>
        Uri.TryCreate(
            text.Contains("://", StringComparison.Ordinal) ? text : $"https://{text}", UriKind.Absolute, out Uri? uri)
            && Authority.IsPrivateRoute(uri)
            && uri.UserInfo.Length == 0
            ? uri.GetLeftPart(UriPartial.Authority)
            : throw ClusterErrors.InvalidWorkspace.With(
                "-Workspace needs an https address without a user name, "
                + "such as https://adb-1234567890123456.7.azuredatabricks.net.");

    /// <param name="path">The path below /api/2.0/sql/.</param>
    /// <param name="notFound">The error for status 404.</param>
    /// <inheritdoc cref="Transport.Send"/>
    internal T Call<T>(
        HttpMethod method,
        string path,
        RunContext context,
        object? body = null,
        bool isRepeatable = true,
        Func<LakeException>? notFound = null)
    {
        string? content = body is null ? null : JsonSerializer.Serialize(body, Json);
        string token = "";
        Reply reply = Transport.Send(
            () => new HttpRequestMessage(method, $"{Address}/api/2.0/sql/{path}")
            {
                Headers =
                {
                    Authorization = new AuthenticationHeaderValue(
                        "Bearer", token = signIn.GetToken(EntraScope, context.Cancellation).Value),
                },
                Content = content is null ? null : new StringContent(content, Encoding.UTF8, "application/json"),
            },
            isRepeatable,
            context);
        if (!reply.Succeeded)
        {
            throw reply.Status == HttpStatusCode.NotFound && notFound is not null ? notFound() : Refusal(reply, token);
        }

        return TryRead<T>(reply.Body is [] ? "{}"u8 : reply.Body)
            ?? throw ClusterErrors.ClusterRequestFailed.With(
                $"{Address} did not answer as a Databricks workspace does. Check -Workspace.");
    }

    private static T? TryRead<T>(ReadOnlySpan<byte> json)
    {
        try
        {
            return JsonSerializer.Deserialize<T>(json, Json);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private LakeException Refusal(Reply reply, string token)
    {
        ServiceError? error = TryRead<ServiceError>(reply.Body);
        string reason = error?.Message is { } message
            ? $": {message.Replace(token, "***", StringComparison.Ordinal).TrimEnd('.')}"
            : "";
        string said = $"{Address} answered with status {(int)reply.Status}{reason}.";
        if (reply.Status == HttpStatusCode.Unauthorized)
        {
            signIn.Forget(EntraScope);
        }

        return (int)reply.Status switch
        {
            401 or 403 => ClusterErrors.ClusterAccessDenied.With(
                $"{said} Check that the token is current, and that whoever signs in ({signIn}) is a member of the "
                + "workspace and may use the warehouse."),
            429 or 503 =>
                ClusterErrors.ClusterThrottled.With($"{said} It stayed busy through every retry. Try again later."),
            >= 300 and < 400 => ClusterErrors.ClusterRequestFailed.With(
                $"{said} A redirect is not followed, since the token would go with it. Check -Workspace."),
            _ => ClusterErrors.ClusterRequestFailed.With(said),
        };
    }
}
