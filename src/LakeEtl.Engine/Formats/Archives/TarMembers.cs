using System.Formats.Tar;

namespace LakeEtl.Engine.Formats.Archives;

/// <summary>The members of a tar archive, in the order in which they are stored: it has no index.</summary>
internal static class TarMembers
{
    public static bool IsHeader(ReadOnlySpan<byte> head) => CheckedTarStream.IsHeader(head);

    public static IEnumerable<ArchiveMember> Of(Stream content, string address)
    {
        using var stream = new CheckedTarStream(content);
        using var reader = new TarReader(stream, leaveOpen: true);
        for (TarEntry? last = null; Next(last) is { } entry; last = entry)
        {
            if (entry.EntryType is TarEntryType.Directory or TarEntryType.GlobalExtendedAttributes)
            {
                continue;
            }

            bool isFile = entry.EntryType
                is TarEntryType.RegularFile or TarEntryType.V7RegularFile or TarEntryType.ContiguousFile;
            yield return new ArchiveMember(ArchiveMember.PathOf(entry.Name), entry.Length, isFile ? Open : null);

            Stream Open() => IsSparse(entry)
                ? throw FormatErrors.WrongFormat.With(
                    $"'{entry.Name}' in '{address}' is stored as a sparse file. Unpack it first.")
                : new MemberStream(
                    entry.DataStream ?? Stream.Null, entry.Length, null, error => Damaged(address, error));
        }

        // This reaches the checksum of the compression, and finds members behind a header that was wiped.
        byte[] rest = new byte[16 * 1024];
        for (int count; (count = content.Read(rest)) > 0;)
        {
            if (rest.AsSpan(0, count).ContainsAnyExcept((byte)0))
            {
                throw FormatErrors.DamagedFile.With(
                    $"'{address}' is a tar archive with more data after its end. "
                    + "It is damaged, or several were joined: keep them apart.");
            }
        }

        TarEntry? Next(TarEntry? last)
        {
            try
            {
                last?.DataStream?.CopyTo(Stream.Null);
                stream.ExpectHeader();
                return reader.GetNextEntry();
            }
            catch (Exception error) when (Decompression.IsDamage(error))
            {
                throw Damaged(address, error);
            }
        }
    }

    // A sparse file's content starts with a map of its holes, which would pass for rows.
    private static bool IsSparse(TarEntry entry) =>
        entry is PaxTarEntry pax
            && pax.ExtendedAttributes.Keys.Any(key => key.StartsWith("GNU.sparse.", StringComparison.Ordinal));

    private static LakeException Damaged(string address, Exception? cause) =>
        Decompression.Damaged(address, FileKind.Tar, cause);
}
