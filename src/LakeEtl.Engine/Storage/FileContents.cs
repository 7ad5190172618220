using System.Buffers;

namespace LakeEtl.Engine.Storage;

/// <summary>Copies and compares the bytes of files in any two storages.</summary>
public static class FileContents
{
    private const int BufferBytes = 512 * 1024;

    /// <param name="copied">It is told the size of each piece.</param>
    public static void WriteCopyOf(
        this LakePath target, LakeEntry source, bool overwrite, Action<int>? copied, CancellationToken cancellation)
    {
        using Stream content = source.Path.Storage.OpenRead(source, cancellation);
        using IMemoryOwner<byte> buffer = MemoryPool<byte>.Shared.Rent(BufferBytes);

        // The first read comes first, so that a source which cannot be read creates no folder.
        int count = content.Read(buffer.Memory.Span);
        using PendingFile file = target.Storage.Create(target.Key, overwrite, cancellation);
        for (; count > 0; count = content.Read(buffer.Memory.Span))
        {
            cancellation.ThrowIfCancellationRequested();
            file.Content.Write(buffer.Memory.Span[..count]);
            copied?.Invoke(count);
        }

        file.Commit();
    }

    public static bool HasSameBytesAs(this LakeEntry file, LakeEntry other, CancellationToken cancellation)
    {
        if (file.Length != other.Length)
        {
            return false;
        }

        using Stream left =
            file.Path.Storage.OpenRead(file, cancellation), right = other.Path.Storage.OpenRead(other, cancellation);
        using IMemoryOwner<byte> buffer = MemoryPool<byte>.Shared.Rent(2 * BufferBytes);
        Span<byte> ours = buffer.Memory.Span[..BufferBytes], theirs = buffer.Memory.Span[BufferBytes..];
        for (int count; (count = left.Read(ours)) > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            right.ReadExactly(theirs[..count]);
            if (!ours[..count].SequenceEqual(theirs[..count]))
            {
                return false;
            }
        }

        return true;
    }
}
