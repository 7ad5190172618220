using System.Net;
using LakeEtl.Engine.SignIn;

namespace LakeEtl.Engine.Clusters.Api;

/// <summary>
/// Downloads a result's chunks from the links that the workspace hands out. The links lead to storage, and get no
/// token.
/// </summary>
internal sealed class ResultChunks(DatabricksWorkspace workspace, StatementReply reply, RunContext context)
{
    private const int Renewals = 3;

    // A chunk has tens of megabytes.
    private const int Ahead = 3;

    /// <summary>Each chunk's bytes, an Arrow stream of its own, in order.</summary>
    public IEnumerable<byte[]> Download() =>
        Enumerable.Range(0, reply.Manifest?.TotalChunkCount ?? 0).SelectInOrder(Download, context, Ahead);

    private static ChunkLink? LinkIn(ResultChunk? chunk, int index) =>
        chunk?.ExternalLinks?.FirstOrDefault(link => link.ChunkIndex == index);

    private static HttpRequestMessage RequestFor(ChunkLink link)
    {
        var request = new HttpRequestMessage(HttpMethod.Get, link.ExternalLink);
        foreach ((string name, string value) in link.HttpHeaders ?? [])
        {
            request.Headers.TryAddWithoutValidation(name, value);
        }

        return request;
    }

    private byte[] Download(int index)
    {
        ChunkLink link = LinkIn(reply.Result, index) is { } first && first.Expiration > DateTimeOffset.UtcNow
            ? first
            : NewLink(index);
        for (int renewals = 0; ; renewals++)
        {
            if (!link.ExternalLink.IsAbsoluteUri || !Authority.IsPrivateRoute(link.ExternalLink))
            {
                throw ClusterErrors.ResultLost.With(
                    $"The workspace offered chunk {index} of statement {reply.StatementId} without https, "
                    + "so it was not downloaded.");
            }

            Reply answer = Transport.Send(() => RequestFor(link), isRepeatable: true, context);
            if (answer.Succeeded)
            {
                return answer.Body;
            }

            // The clouds differ in how they refuse an expired link.
            if (renewals == Renewals
                || answer.Status is not (HttpStatusCode.BadRequest or HttpStatusCode.Unauthorized
                    or HttpStatusCode.Forbidden or HttpStatusCode.NotFound))
            {
                throw ClusterErrors.ChunkRefused(link.ExternalLink.Host, (int)answer.Status, index, reply.StatementId);
            }

            link = NewLink(index);
        }
    }

    private ChunkLink NewLink(int index) =>
        LinkIn(workspace.Call<ResultChunk>(
            HttpMethod.Get,
            $"{Statement.ResourceOf(reply.StatementId)}/result/chunks/{index}",
            context,
            notFound: () => Statement.Lost(reply.StatementId)),
                index)
        ?? throw Statement.Lost(reply.StatementId);
}
