using System.Net;

namespace LakeEtl.Engine.Clusters.Api;

internal sealed record Reply(HttpStatusCode Status, byte[] Body)
{
    public bool Succeeded => (int)Status is >= 200 and < 300;
}

/// <summary>
/// HTTP with back-off. It follows no redirect, so a request's headers reach only the host that it names.
/// </summary>
internal static class Transport
{
    private const int ThrottledAttempts = 12;
    private const int FailedAttempts = 5;

    private static readonly TimeSpan FirstWait = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(1);
    private static readonly HttpClient Remote = CreateClient(useProxy: true);
    private static readonly HttpClient Loopback = CreateClient(useProxy: false);

    /// <param name="isRepeatable">
    /// False for a request that starts something. It is repeated only where it surely had no effect, and is not
    /// interrupted once sent, because its reply says what there is to cancel.
    /// </param>
    public static Reply Send(Func<HttpRequestMessage> create, bool isRepeatable, RunContext context)
    {
        for (int attempt = 1; ; attempt++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            using HttpRequestMessage request = create();
            string host = request.RequestUri!.Host;
            TimeSpan wait = FirstWait * Math.Pow(2, attempt - 1) * (1 + (Random.Shared.NextDouble() / 4));
            try
            {
                using HttpResponseMessage response = (request.RequestUri.IsLoopback ? Loopback : Remote)
                    .Send(request, isRepeatable ? context.Cancellation : CancellationToken.None);
                int status = (int)response.StatusCode;
                if (attempt >= (status is 429 or 503 ? ThrottledAttempts
                    : isRepeatable && status is 500 or 502 or 504 ? FailedAttempts
                    : 0))
                {
                    return new Reply(
                        response.StatusCode, response.Content.ReadAsByteArrayAsync().GetAwaiter().GetResult());
                }

                wait = response.Headers.RetryAfter?.Delta ?? wait;
                context.Verbose($"{host} answered with status {status}. Trying again.");
            }
            catch (Exception error)
                when (error is HttpRequestException or IOException
                    or TaskCanceledException { InnerException: TimeoutException })
            {
                context.Cancellation.ThrowIfCancellationRequested();
                bool wasSent = error is not HttpRequestException { HttpRequestError: HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError };
                if (attempt >= FailedAttempts || (wasSent && !isRepeatable))
                {
                    throw ClusterErrors.NoAnswer(host, mayHaveArrived: wasSent && !isRepeatable, error);
                }
            }

            Pause(wait < LongestWait ? wait : LongestWait, context);
        }
    }

    public static void Pause(TimeSpan time, RunContext context) => context.Wait(Task.Delay(time, context.Cancellation));

    /// <summary>Asks until the answer is final: often at first, then every few seconds.</summary>
    public static T Poll<T>(T first, Func<T> ask, Func<T, bool> isFinal, RunContext context)
    {
        T answer = first;
        for (double milliseconds = 20; !isFinal(answer); milliseconds = Math.Min(milliseconds * 1.4, 5000))
        {
            Pause(TimeSpan.FromMilliseconds(milliseconds), context);
            answer = ask();
        }

        return answer;
    }

    private static HttpClient CreateClient(bool useProxy) => new(new SocketsHttpHandler
    {
        AllowAutoRedirect = false,
        UseCookies = false,
        UseProxy = useProxy,
        ConnectTimeout = TimeSpan.FromSeconds(30),
        PooledConnectionLifetime = TimeSpan.FromMinutes(5),
    })
    {
        Timeout = TimeSpan.FromMinutes(5),
        DefaultRequestHeaders = { { "User-Agent", "LakeEtl" } },
    };
}
