using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text;

namespace LakeEtl.Engine.Formats.Excel.Binary;

/// <summary>
/// Excel encrypts a protected .xls workbook with a password of its own, and opens it without asking. This undoes that,
/// as [MS-OFFCRYPTO] 2.3.5 and 2.3.6 describe.
/// </summary>
[SuppressMessage("Security", "CA5350", Justification = "The file format prescribes SHA-1.")]
[SuppressMessage("Security", "CA5351", Justification = "The file format prescribes MD5.")]
internal sealed class XlsProtection
{
    private const int BlockBytes = 1024;
    private const int SaltBytes = 16;
    private const int ShortKeyBytes = 5;
    private const int LongKeyBytes = 16;

    private static readonly byte[] BuiltInPassword = Encoding.Unicode.GetBytes("VelvetSweatshop");

    private readonly Func<byte[], byte[]> _hash;
    private readonly byte[] _secret;
    private readonly int _keyBytes;
    private readonly byte[] _mask = new byte[BlockBytes];
    private int _block = -1;

    private XlsProtection(Func<byte[], byte[]> hash, byte[] secret, int keyBytes) =>
        (_hash, _secret, _keyBytes) = (hash, secret, keyBytes);

    /// <summary>Reads the record of the password. Null unless that is Excel's own.</summary>
    public static XlsProtection? Read(XlsRecords records)
    {
        const int rc4 = 1;
        if (records.ReadUInt16() != rc4 || records.Remaining < 3 * SaltBytes)
        {
            return null;
        }

        records.Skip(2);
        return records.ReadUInt16() == 1 ? ReadOfExcel97(records) : ReadOfExcel2002(records);
    }

    /// <summary>Decrypts, in place, the records from the given one on.</summary>
    public void Remove(byte[] bytes, int start, CancellationToken cancellation)
    {
        while (start + XlsRecords.HeaderBytes <= bytes.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            var type = (XlsRecord)BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(start));
            int length = BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(start + 2));
            int content = start + XlsRecords.HeaderBytes;
            start = Math.Min(content + length, bytes.Length);

            // A sheet's place stays plain. So do the records that begin a part, and some that we never read.
            int plain = type switch { XlsRecord.Sheet => sizeof(int), XlsRecord.Begin => length, _ => 0 };
            for (int at = content + plain; at < start; at++)
            {
                bytes[at] ^= MaskAt(at);
            }
        }
    }

    private static XlsProtection? ReadOfExcel97(XlsRecords records)
    {
        byte[] salted = [.. MD5.HashData(BuiltInPassword)[..ShortKeyBytes], .. records.Take(SaltBytes)];
        byte[] repeated = [.. Enumerable.Repeat(salted, 16).SelectMany(part => part)];
        var protection = new XlsProtection(MD5.HashData, MD5.HashData(repeated)[..ShortKeyBytes], LongKeyBytes);
        return protection.Opens(records.Take(SaltBytes), records.Take(MD5.HashSizeInBytes)) ? protection : null;
    }

    private static XlsProtection? ReadOfExcel2002(XlsRecords records)
    {
        const int beforeKeySize = 16;
        records.Skip(sizeof(int));
        long headerBytes = records.ReadInt32();
        records.Skip(beforeKeySize);
        int keyBytes = Math.Clamp(records.ReadInt32() / 8, ShortKeyBytes, LongKeyBytes);
        records.Skip(headerBytes - beforeKeySize - sizeof(int));
        records.Skip(sizeof(int));
        byte[] salted = [.. records.Take(SaltBytes), .. BuiltInPassword];
        var protection = new XlsProtection(SHA1.HashData, SHA1.HashData(salted), keyBytes);
        ReadOnlySpan<byte> sample = records.Take(SaltBytes);
        records.Skip(sizeof(int));
        return protection.Opens(sample, records.Take(SHA1.HashSizeInBytes)) ? protection : null;
    }

    // .NET has no RC4.
    private static void FillWithRc4(Span<byte> mask, ReadOnlySpan<byte> key)
    {
        Span<byte> state = stackalloc byte[256];
        for (int i = 0; i < state.Length; i++)
        {
            state[i] = (byte)i;
        }

        for (int i = 0, j = 0; i < state.Length; i++)
        {
            j = (j + state[i] + key[i % key.Length]) & 0xFF;
            (state[i], state[j]) = (state[j], state[i]);
        }

        for (int at = 0, j = 0; at < mask.Length; at++)
        {
            int i = (at + 1) & 0xFF;
            j = (j + state[i]) & 0xFF;
            (state[i], state[j]) = (state[j], state[i]);
            mask[at] = state[(state[i] + state[j]) & 0xFF];
        }
    }

    /// <summary>Whether the two decrypt to some bytes and their hash.</summary>
    private bool Opens(ReadOnlySpan<byte> sample, ReadOnlySpan<byte> hash)
    {
        byte[] both = [.. sample, .. hash];
        byte[] plain = [.. both.Select((value, at) => (byte)(value ^ MaskAt(at)))];
        return plain.AsSpan(sample.Length).SequenceEqual(_hash(plain[..sample.Length]));
    }

    private byte MaskAt(int position)
    {
        if (position / BlockBytes != _block)
        {
            _block = position / BlockBytes;
            byte[] numbered = [.. _secret, .. new byte[sizeof(int)]];
            BinaryPrimitives.WriteInt32LittleEndian(numbered.AsSpan(_secret.Length), _block);
            byte[] key = _hash(numbered)[.._keyBytes];

            // The shortest key is filled up with zeros.
            Array.Resize(ref key, _keyBytes == ShortKeyBytes ? LongKeyBytes : _keyBytes);
            FillWithRc4(_mask, key);
        }

        return _mask[position % BlockBytes];
    }
}
