using System.Net;
using System.Net.Http.Headers;
using LakeEtl.Engine.Storage.Accounts;

namespace LakeEtl.Engine.Storage.Web;

/// <summary>
/// Requests to one web address, with retries. Errors name the path, never the query, which may be a secret.
/// </summary>
internal sealed class WebSource(Uri address, LakePath path)
{
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(100);

    private static readonly HttpClient Client = new(
        new SocketsHttpHandler { UseCookies = false, PooledConnectionLifetime = TimeSpan.FromMinutes(5) })
    {
        Timeout = LongestSilence,
        DefaultRequestHeaders = { { "User-Agent", "LakeEtl" } },
    };

    private bool _hasAnswered;

    public static string? VersionOf(HttpResponseMessage response) =>
        response.Headers.ETag?.Tag ?? response.Content.Headers.LastModified?.ToString("R");

    /// <summary>Any failure of the connection, a long silence too, is an <see cref="HttpIOException"/>.</summary>
    public static int ReadBody(Stream body, Memory<byte> buffer, CancellationToken cancellation)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(LongestSilence);
        try
        {
            return body.ReadAsync(buffer, limit.Token).AsTask().GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new HttpIOException(HttpRequestError.ResponseEnded, "The download broke off.");
        }
    }

    public static void CopyBody(HttpResponseMessage response, Stream target, CancellationToken cancellation)
    {
        Stream body = response.Content.ReadAsStream(cancellation);
        byte[] buffer = new byte[64 * 1024];
        for (int count; (count = ReadBody(body, buffer, cancellation)) > 0;)
        {
            target.Write(buffer, 0, count);
        }
    }

    /// <summary>Returns the reply's headers, once it is one that a retry would not change.</summary>
    /// <param name="end">The position after the range; null for the whole file.</param>
    public HttpResponseMessage Send(HttpMethod method, long position, long? end, CancellationToken cancellation)
    {
        for (int failures = 1; ; failures++)
        {
            bool mayRetry = failures <= AccountConnection.DefaultRetries;
            try
            {
                using var request = new HttpRequestMessage(method, address)
                {
                    Headers = { Range = end is null ? null : new RangeHeaderValue(position, end - 1) },
                };
                HttpResponseMessage response = Client
                    .SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation)
                    .GetAwaiter()
                    .GetResult();
                _hasAnswered = true;
                if (!mayRetry
                    || method == HttpMethod.Head
                    || (int)response.StatusCode is not (408 or 429 or 500 or 502 or 503 or 504))
                {
                    return response;
                }

                response.Dispose();
            }
            catch (Exception error) when (error is HttpRequestException or OperationCanceledException)
            {
                cancellation.ThrowIfCancellationRequested();
                if (!mayRetry || (!_hasAnswered && failures > 2))
                {
                    throw Unreachable(error);
                }
            }

            Backoff.WaitAsync(failures, cancellation).GetAwaiter().GetResult();
        }
    }

    public HttpResponseMessage Checked(HttpResponseMessage response)
    {
        if (response.StatusCode is HttpStatusCode.OK or HttpStatusCode.PartialContent)
        {
            return response;
        }

        response.Dispose();
        string refused = $"{address.Authority} refused '{path}' ({(int)response.StatusCode} {response.StatusCode}).";
        throw (int)response.StatusCode switch
        {
            401 or 403 => StorageErrors.AccessDenied.With(
                $"{refused} No sign-in is sent to a plain web address. "
                + "If it is a storage account, connect it with Connect-LakeAccount -Endpoint."),
            404 or 410 or 416 => StorageErrors.Changed(path),
            >= 500 or 408 or 429 => StorageErrors.StorageUnavailable.With($"{refused} Run the command again later."),
            _ => StorageErrors.StorageRequestFailed.With($"{refused} Check the address."),
        };
    }

    public LakeException Unreachable(Exception error) => StorageErrors.StorageUnavailable.With(
        $"The connection to {address.Authority} failed, for '{path}': {error.GetBaseException().Message.TrimEnd('.')}. "
        + "Check the address, the network and any proxy.");
}
