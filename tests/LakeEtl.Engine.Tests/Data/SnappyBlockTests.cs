namespace LakeEtl.Engine.Tests.Data;

public sealed class SnappyBlockTests
{
    [Fact]
    public void A_block_is_refused_if_it_is_cut_off_or_has_another_length()
    {
        // The block has its length, two literal bytes, and a copy of five bytes from two back.
        byte[] block = [7, 1 << 2, 1, 2, (4 << 2) | 2, 2, 0];
        byte[] expanded = new byte[7];

        Assert.True(SnappyBlock.TryExpand(block, expanded));
        Assert.Equal([1, 2, 1, 2, 1, 2, 1], expanded);
        Assert.False(SnappyBlock.TryExpand(block, new byte[6]));
        Assert.False(SnappyBlock.TryExpand(block, new byte[8]));
        Assert.All(Enumerable.Range(0, 7), length => Assert.False(SnappyBlock.TryExpand(block.AsSpan(0, length), expanded)));
    }
}
