using System.Formats.Tar;
using LakeEtl.Engine.Formats;

namespace LakeEtl.Engine.Tests.Files;

public sealed class TarHeaderTests : FilesTest
{
    private const int Block = 512;
    private const int SizeOffset = 124, ChecksumOffset = 148, TypeOffset = 156;

    [Theory]
    [InlineData(TarEntryFormat.V7, 5)]
    [InlineData(TarEntryFormat.Ustar, 5)]
    [InlineData(TarEntryFormat.Gnu, 700)]
    [InlineData(TarEntryFormat.Pax, 700)]
    public void A_changed_bit_in_any_header_is_noticed(TarEntryFormat format, int nameLength)
    {
        byte[] whole = Pack(format, "_passed over", $"{new string('a', nameLength)}.csv", "é.csv");
        AssertTable(ReadCsv(whole), "id:long", "1 / 2");

        // A header's mode starts with a zero, and no other block has one there.
        int[] headers = [.. Enumerable.Range(0, whole.Length / Block).Where(at => whole[(at * Block) + 100] == '0')];
        Assert.True(headers.Length >= 3);
        foreach (int at in headers.SelectMany(at => new[] { 0, 134, 152, 156, 300, 511 }.Select(i => (at * Block) + i)))
        {
            byte[] changed = [.. whole];
            changed[at] ^= 2;
            FailureOf(FormatErrors.DamagedFile, () => ReadCsv(changed));
        }
    }

    [Theory]
    [InlineData('L', 1_900_000_000)]
    [InlineData('K', 1_900_000_000)]
    [InlineData('x', 1_900_000_000)]
    [InlineData('g', 1_900_000_000)]
    [InlineData('L', 16_000_000)]
    [InlineData('0', 1_900_000_000)]
    public void A_size_that_no_bytes_back_takes_no_memory(char type, int size)
    {
        byte[] tar = Tar(("a.csv", "id\n1\n"));
        tar[TypeOffset] = (byte)type;
        Bytes(Convert.ToString(size, 8).PadLeft(11, '0')).CopyTo(tar, SizeOffset);
        Sign(tar, value => value);
        long before = GC.GetAllocatedBytesForCurrentThread();

        FailureOf(FormatErrors.DamagedFile, () => ReadCsv(tar));

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 12_000_000);
    }

    [Theory]
    [InlineData(TarEntryFormat.Gnu)]
    [InlineData(TarEntryFormat.Pax)]
    public void A_long_name_needs_its_member(TarEntryFormat format)
    {
        byte[] tar = Pack(format, "a.csv", new string('b', 200));
        tar.AsSpan(tar.Length - (4 * Block)).Clear();

        FailureOf(FormatErrors.DamagedFile, () => ReadCsv(tar));
    }

    [Fact]
    public void A_garbled_pax_record_is_noticed()
    {
        byte[] tar = Pack(TarEntryFormat.Pax, "a.csv");
        tar[Block + 1] ^= 1;

        FailureOf(FormatErrors.DamagedFile, () => ReadCsv(tar));
    }

    [Fact]
    public void A_checksum_of_signed_bytes_is_taken()
    {
        byte[] tar = Tar(("é.csv", "id\n1\n"));
        Sign(tar, value => (sbyte)value);

        AssertTable(ReadCsv(tar), "id:long", "1");
    }

    [Fact]
    public void A_sparse_member_is_refused()
    {
        using var packed = new MemoryStream();
        using (var tar = new TarWriter(packed))
        {
            tar.WriteEntry(new PaxTarEntry(TarEntryType.RegularFile, "a.csv", [new("GNU.sparse.major", "1")])
            {
                DataStream = new MemoryStream(Bytes("1\n0\n4\n")),
            });
        }

        Assert.Contains("sparse", FailureOf(FormatErrors.WrongFormat, () => ReadCsv(packed.ToArray())));
    }

    private static void Sign(byte[] tar, Func<byte, int> valueOf)
    {
        tar.AsSpan(ChecksumOffset, 8).Fill((byte)' ');
        Bytes(Convert.ToString(tar[..Block].Sum(valueOf), 8).PadLeft(6, '0') + '\0').CopyTo(tar, ChecksumOffset);
    }

    /// <summary>Each member has one row, with its position.</summary>
    private static byte[] Pack(TarEntryFormat format, params string[] names)
    {
        using var packed = new MemoryStream();
        using (var tar = new TarWriter(packed))
        {
            if (format == TarEntryFormat.Pax)
            {
                tar.WriteEntry(new PaxGlobalExtendedAttributesTarEntry([new("comment", "for all members")]));
            }

            for (int i = 0; i < names.Length; i++)
            {
                TarEntry entry = format switch
                {
                    TarEntryFormat.V7 => new V7TarEntry(TarEntryType.V7RegularFile, names[i]),
                    TarEntryFormat.Ustar => new UstarTarEntry(TarEntryType.RegularFile, names[i]),
                    TarEntryFormat.Gnu => new GnuTarEntry(TarEntryType.RegularFile, names[i]),
                    _ => new PaxTarEntry(TarEntryType.RegularFile, names[i]),
                };
                entry.DataStream = new MemoryStream(Bytes($"id\n{i}\n"));
                tar.WriteEntry(entry);
            }
        }

        return packed.ToArray();
    }
}
