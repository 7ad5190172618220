using System.Text.Json;
using Azure;
using Azure.Core;
using Azure.Core.Pipeline;

namespace LakeEtl.Engine.SignIn;

/// <summary>
/// A reply in JSON, or why there is none. It is no record, whose text would show a token in the body.
/// </summary>
internal sealed class JsonReply(JsonElement body, string? problem)
{
    public JsonElement Body => body;

    /// <summary>It is null after a success. It quotes neither the request nor the reply.</summary>
    public string? Problem => problem;

    public static string? TextOf(JsonElement item, string property) =>
        item.ValueKind == JsonValueKind.Object
        && item.TryGetProperty(property, out JsonElement value)
        && value.ValueKind == JsonValueKind.String
            ? value.GetString()
            : null;
}

/// <summary>Small requests under a bearer token, with the Azure SDK's retries. No redirect is followed.</summary>
internal static class JsonService
{
    private static readonly HttpPipeline Remote = CreatePipeline(useProxy: true);
    private static readonly HttpPipeline Loopback = CreatePipeline(useProxy: false);

    public static async Task<JsonReply> SendAsync(
        HttpMethod method, Uri address, string token, CancellationToken cancellation)
    {
        if (!Authority.IsPrivateRoute(address))
        {
            return Failed($"{address.Host} is not an https address, so no token is sent to it");
        }

        HttpPipeline pipeline = address.IsLoopback ? Loopback : Remote;
        using Request request = pipeline.CreateRequest();
        request.Method = RequestMethod.Parse(method.Method);
        request.Uri.Reset(address);
        request.Headers.Add(HttpHeader.Names.Authorization, $"Bearer {token}");
        request.Headers.Add(HttpHeader.Common.JsonAccept);
        if (method == HttpMethod.Post)
        {
            request.Content = RequestContent.Create([]);
            request.Headers.Add(HttpHeader.Common.JsonContentType);
        }

        try
        {
            using Response response = await pipeline.SendRequestAsync(request, cancellation).ConfigureAwait(false);
            return response.Status == 200
                ? new JsonReply(JsonSerializer.Deserialize<JsonElement>(response.Content), null)
                : Failed($"{address.Host} answered with status {response.Status}");
        }
        catch (JsonException)
        {
            return Failed($"{address.Host} did not answer in JSON");
        }
        catch (Exception error) when (
            error is RequestFailedException or AggregateException or IOException or OperationCanceledException)
        {
            cancellation.ThrowIfCancellationRequested();
            return Failed($"{address.Host} did not answer");
        }
    }

    private static JsonReply Failed(string problem) => new(default, problem);

    private static HttpPipeline CreatePipeline(bool useProxy)
    {
        var handler = new SocketsHttpHandler { AllowAutoRedirect = false, UseCookies = false, UseProxy = useProxy };
        return HttpPipelineBuilder.Build(new Options
        {
            Transport = new HttpClientTransport(handler),
            Retry = { Delay = TimeSpan.FromMilliseconds(200), NetworkTimeout = TimeSpan.FromSeconds(20) },
            Diagnostics = { ApplicationId = "LakeEtl", IsLoggingEnabled = false, IsDistributedTracingEnabled = false },
        });
    }

    private sealed class Options : ClientOptions;
}
