using System.Net;
using LakeEtl.Engine.Storage.Accounts;

namespace LakeEtl.Engine.Storage.Web;

/// <summary>Reads a stretch of one version of a web file, and resumes where a connection broke.</summary>
internal sealed class WebReadStream(
    WebSource source, LakeEntry file, long position, long end, CancellationToken cancellation) : ForwardReadStream
{
    private readonly byte[] _piece = new byte[64 * 1024];
    private HttpResponseMessage? _response;
    private long _responsePosition;

    public override int Read(Span<byte> buffer)
    {
        for (int failures = 0; position < end && !buffer.IsEmpty;)
        {
            try
            {
                _response ??= Request();

                // A server without ranges starts from the top, and what is before the position is dropped.
                long wanted = _responsePosition < position
                    ? position - _responsePosition
                    : Math.Min(buffer.Length, end - position);
                int count = WebSource.ReadBody(
                    _response.Content.ReadAsStream(cancellation),
                    _piece.AsMemory(0, (int)Math.Min(wanted, _piece.Length)),
                    cancellation);
                _responsePosition += count > 0
                    ? count
                    : throw new HttpIOException(HttpRequestError.ResponseEnded, "The download ended early.");
                if (_responsePosition > position)
                {
                    _piece.AsSpan(0, count).CopyTo(buffer);
                    position += count;
                    return count;
                }
            }
            catch (HttpIOException error)
            {
                _response?.Dispose();
                _response = null;
                Backoff
                    .WaitAsync(
                        ++failures <= AccountConnection.DefaultRetries ? failures : throw source.Unreachable(error),
                        cancellation)
                    .GetAwaiter()
                    .GetResult();
            }
        }

        return 0;
    }

    protected override void Dispose(bool disposing)
    {
        _response?.Dispose();
        base.Dispose(disposing);
    }

    private HttpResponseMessage Request()
    {
        HttpResponseMessage response = source.Checked(
            source.Send(HttpMethod.Get, position, position == 0 && end == file.Length ? null : end, cancellation));
        System.Net.Http.Headers.ContentRangeHeaderValue? range = response.StatusCode == HttpStatusCode.PartialContent
            ? response.Content.Headers.ContentRange
            : null;
        _responsePosition = range?.From ?? 0;
        long? length = range is null ? response.Content.Headers.ContentLength : range.Length;
        if (WebSource.VersionOf(response) != file.Version
            || (length ?? file.Length) != file.Length
            || _responsePosition > position)
        {
            response.Dispose();
            throw StorageErrors.Changed(file.Path);
        }

        return response;
    }
}
