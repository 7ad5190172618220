using System.Net;
using LakeEtl.Engine.Storage.Accounts;

namespace LakeEtl.Engine.Storage.Web;

/// <summary>One file at a plain web address. It can only be read, and no credential is ever sent to it.</summary>
public sealed class WebStorage : IStorage
{
    private readonly WebSource _source;
    private readonly string _origin;
    private readonly string _key;

    // A server that states no length or version cannot be asked twice, so its file is kept from the first request.
    private (LakeEntry Entry, FileStream Content)? _kept;

    private WebStorage(Uri address)
    {
        _origin = address.GetLeftPart(UriPartial.Authority);
        _key = Uri.UnescapeDataString(address.AbsolutePath).Trim('/');
        _source = new WebSource(address, new LakePath(this, _key));
    }

    public static LakePath PathOf(string address)
    {
        var storage = new WebStorage(new Uri(address));
        return new LakePath(storage, storage._key);
    }

    public string AddressOf(string key) => $"{_origin}/{key}";

    public LakeEntry? Find(string key, CancellationToken cancellation)
    {
        if (key != _key)
        {
            return null;
        }

        if (_kept is { } kept)
        {
            return kept.Entry;
        }

        using (HttpResponseMessage head = _source.Send(HttpMethod.Head, 0, null, cancellation))
        {
            if (head is { StatusCode: HttpStatusCode.OK, Content.Headers.ContentLength: long length and > 0 }
                && WebSource.VersionOf(head) is { } version)
            {
                return new LakeEntry(
                    new LakePath(this, key),
                    IsDirectory: false,
                    length,
                    head.Content.Headers.LastModified ?? default,
                    version);
            }
        }

        using HttpResponseMessage response = _source.Send(HttpMethod.Get, 0, null, cancellation);
        return response.StatusCode is HttpStatusCode.NotFound or HttpStatusCode.Gone
            ? null
            : Keep(_source.Checked(response), cancellation);
    }

    public Stream OpenRead(LakeEntry file, CancellationToken cancellation) => _kept is { Content: var content }
        ? new ReadAheadStream(
            file.Length,
            (position, buffer, stop) => RandomAccess.ReadAsync(content.SafeFileHandle, buffer, position, stop).AsTask(),
            cancellation)
        : new WebReadStream(_source, file, 0, file.Length, cancellation);

    public void ReadRange(LakeEntry file, long position, Memory<byte> buffer, CancellationToken cancellation)
    {
        if (_kept is { Content: var content })
        {
            _ = RandomAccess.Read(content.SafeFileHandle, buffer.Span, position) == buffer.Length
                ? 0
                : throw new EndOfStreamException();
            return;
        }

        using var stream = new WebReadStream(_source, file, position, position + buffer.Length, cancellation);
        stream.ReadExactly(buffer.Span);
    }

    public IEnumerable<LakeEntry> List(string key, bool recursive, CancellationToken cancellation) =>
        throw OnlyReadable(key);

    public PendingFile Create(string key, bool overwrite, CancellationToken cancellation) => throw OnlyReadable(key);

    public void CreateDirectory(string key, CancellationToken cancellation) => throw OnlyReadable(key);

    public void Move(string key, string newKey, bool overwrite, CancellationToken cancellation) =>
        throw OnlyReadable(key);

    public void Delete(string key, bool recursive, CancellationToken cancellation) => throw OnlyReadable(key);

    public LakeException OnlyReadable(string key) => StorageErrors.AccountNotConnected.With(
        $"'{AddressOf(key)}' is a plain web address, from which one file can be read and nothing else. "
        + "If it is a storage account, connect it with Connect-LakeAccount -Endpoint.");

    private LakeEntry Keep(HttpResponseMessage response, CancellationToken cancellation)
    {
        FileStream content = ScratchFile.Create();
        for (int failures = 1; ; failures++)
        {
            try
            {
                using HttpResponseMessage attempt = failures == 1
                    ? response
                    : _source.Checked(_source.Send(HttpMethod.Get, 0, null, cancellation));
                content.SetLength(0);
                WebSource.CopyBody(attempt, content, cancellation);
                _kept = (
                    new LakeEntry(
                        new LakePath(this, _key),
                        IsDirectory: false,
                        content.Length,
                        attempt.Content.Headers.LastModified ?? default,
                        DigestOf(content)),
                    content);
                return _kept.Value.Entry;
            }
            catch (HttpIOException) when (failures <= AccountConnection.DefaultRetries)
            {
                Backoff.WaitAsync(failures, cancellation).GetAwaiter().GetResult();
            }
            catch
            {
                content.Dispose();
                throw;
            }
        }
    }

    private static string DigestOf(FileStream content)
    {
        content.Position = 0;
        return Convert.ToHexString(System.Security.Cryptography.SHA256.HashData(content));
    }
}
