using Azure;
using Azure.Core;
using Azure.Core.Pipeline;
using LakeEtl.Engine.SignIn;
using LakeEtl.Engine.Storage.Accounts;

namespace LakeEtl.Engine.Storage.Containers;

/// <summary>
/// Runs for each attempt: adds a current token, and gives up early on a host that has never answered.
/// </summary>
internal sealed class AccountPolicy(EntraSignIn? signIn) : HttpPipelinePolicy
{
    private const long SlowBytesPerSecond = 300_000;
    private const long UsualTimeoutSeconds = 100;

    private volatile bool _hasAnswered;

    public override async ValueTask ProcessAsync(HttpMessage message, ReadOnlyMemory<HttpPipelinePolicy> pipeline)
    {
        try
        {
            await SendAsync(message, pipeline);
            if (signIn is not null && message.Response.Status == 401)
            {
                // The token may have expired on its way, or been revoked.
                message.Response.Dispose();
                signIn.Forget(AccountConnection.StorageScope);
                await SendAsync(message, pipeline);
            }

            _hasAnswered = true;

            // A gateway may declare an XML or JSON error and send no body, which the SDK would fail to parse.
            if (message.Response is { Status: >= 400, ContentStream: { CanSeek: true, Length: 0 } })
            {
                message.Response.ContentStream = null;
            }
        }
        catch (RequestFailedException error)
            when (!_hasAnswered
                && message.ProcessingContext.RetryNumber > 0
                && error.InnerException is HttpRequestException
                {
                    HttpRequestError: HttpRequestError.NameResolutionError or HttpRequestError.ConnectionError
                        or HttpRequestError.SecureConnectionError,
                } cause)
        {
            // The SDK does not retry this type, so a mistyped name fails now rather than in half a minute.
            throw cause;
        }
    }

    public override void Process(HttpMessage message, ReadOnlyMemory<HttpPipelinePolicy> pipeline) =>
        ProcessAsync(message, pipeline).AsTask().GetAwaiter().GetResult();

    private async ValueTask SendAsync(HttpMessage message, ReadOnlyMemory<HttpPipelinePolicy> pipeline)
    {
        // The SDK's time limit covers sending the whole body, which for a direct write can be gigabytes.
        if (message.Request.Content?.TryComputeLength(out long length) == true
            && length / SlowBytesPerSecond > UsualTimeoutSeconds)
        {
            message.NetworkTimeout = TimeSpan.FromSeconds(length / SlowBytesPerSecond);
        }

        if (signIn is not null)
        {
            EntraToken token = await signIn.GetTokenAsync(AccountConnection.StorageScope, message.CancellationToken);
            message.Request.Headers.SetValue(HttpHeader.Names.Authorization, $"Bearer {token.Value}");

            // Checking the ACLs of a large tree takes several requests. The SDK follows them, but asks only under its
            // own sign-in.
            if (message.Request.Method == RequestMethod.Delete && message.Request.Uri.Query == "?recursive=true")
            {
                message.Request.Uri.AppendQuery("paginated", "true");
            }
        }

        await ProcessNextAsync(message, pipeline);
    }
}
