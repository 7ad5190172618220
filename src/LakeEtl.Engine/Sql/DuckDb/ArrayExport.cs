using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Sql.DuckDb;

/// <summary>
/// Batches joined into one array of Arrow's C data interface, in memory that DuckDB frees when it is done with it.
/// </summary>
internal sealed unsafe class ArrayExport : IDisposable
{
    private readonly NativeArena _memory = new();
    private readonly CArrowArray* _root;

    /// <summary>Each column's unit must hold its values.</summary>
    public ArrayExport(IReadOnlyList<Batch> batches, IReadOnlyList<TickUnit> units)
    {
        _root = Node(batches.Sum(batch => batch.RowCount), bufferCount: 1, units.Count);
        for (int i = 0; i < units.Count; i++)
        {
            _root->Children[i] = Join([.. batches.Select(batch => batch[i])], units[i]);
        }
    }

    /// <summary>From here on the receiver releases the memory.</summary>
    public void MoveTo(CArrowArray* target)
    {
        *target = *_root;
        target->PrivateData = GCHandle.ToIntPtr(GCHandle.Alloc(this));
    }

    public void Dispose() => _memory.Dispose();

    [UnmanagedCallersOnly]
    private static void Release(CArrowArray* array)
    {
        array->Release = null;
        if (array->PrivateData != 0)
        {
            var owner = GCHandle.FromIntPtr(array->PrivateData);
            ((ArrayExport)owner.Target!).Dispose();
            owner.Free();
        }
    }

    private CArrowArray* Node(int length, int bufferCount, int childCount)
    {
        var node = (CArrowArray*)_memory.Allocate(sizeof(CArrowArray) + ((bufferCount + childCount) * sizeof(nint)));
        node->Length = length;
        node->BufferCount = bufferCount;
        node->Buffers = (void**)(node + 1);
        node->ChildCount = childCount;
        node->Children = (CArrowArray**)(node->Buffers + bufferCount);
        node->Release = &Release;
        return node;
    }

    private CArrowArray* Join(Column[] parts, TickUnit unit)
    {
        if (unit.IsTextFor(parts[0].Type))
        {
            parts = Array.ConvertAll(parts, part => ColumnConversion.ParseSettled(part, LakeType.String));
        }

        LakeType type = parts[0].Type;
        int length = parts.Sum(part => part.Length);
        int bufferCount = type.Kind == LakeKind.Struct ? 1 : type.Kind is LakeKind.String or LakeKind.Binary ? 3 : 2;
        CArrowArray* array = Node(length, bufferCount, parts[0].Children.Count);
        array->NullCount = parts.Sum(part => part.NullCount);
        array->Buffers[0] = array->NullCount == 0 ? null : JoinValidity(parts, length);
        if (type.Width == 0 && type.Kind != LakeKind.Struct)
        {
            array->Buffers[1] = JoinOffsets(parts, length);
        }

        if (!type.IsNested)
        {
            array->Buffers[bufferCount - 1] = JoinData(parts, length, unit);
        }

        for (int i = 0; i < array->ChildCount; i++)
        {
            array->Children[i] = Join(Array.ConvertAll(parts, part => part.Children[i]), unit);
        }

        return array;
    }

    // The spare room is there because DuckDB reads whole words.
    private byte* JoinValidity(Column[] parts, int length)
    {
        int bytes = Bitmaps.BytesFor(length) + 16, start = 0;
        byte* bits = (byte*)_memory.Allocate(bytes);
        foreach (Column part in parts)
        {
            Bitmaps.CopyTo(part.Validity.Span, part.Length, new Span<byte>(bits, bytes), start);
            start += part.Length;
        }

        return bits;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int* JoinOffsets(Column[] parts, int length)
    {
        int* offsets = (int*)_memory.AllocateUninitialized((length + 1L) * sizeof(int));
        int* last = offsets;
        *last = 0;
        foreach (Column part in parts)
        {
            int shift = *last;
            if (part.Compact is { } values)
            {
                _ = checked(shift + values.Data.Length);
                NullSlots.SpreadEnds(values.Offsets, part.Validity.Span, new Span<int>(last + 1, part.Length), shift);
                last += part.Length;
                continue;
            }

            foreach (int offset in part.Offsets.Slice(1, part.Length))
            {
                *++last = checked(offset + shift);
            }
        }

        return offsets;
    }

    private void* JoinData(Column[] parts, int length, TickUnit unit)
    {
        int width = parts[0].Type.Width;
        byte* data = (byte*)_memory.AllocateUninitialized(parts.Sum(part => (long)BytesOf(part)) + 16);
        byte* end = data;
        foreach (Column part in parts)
        {
            var target = new Span<byte>(end, BytesOf(part));
            if (width > 0 && part.Compact is { } values)
            {
                target.Clear();
                NullSlots.Spread(values, part.Validity.Span, target);
            }
            else
            {
                (part.Compact ?? part).Data.Span[..target.Length].CopyTo(target);
            }

            end += target.Length;
        }

        if (parts[0].Type.Kind is LakeKind.Bool or LakeKind.Guid || parts[0].Type.HasTicks)
        {
            Recode(data, length, parts[0].Type, unit);
        }

        return data;

        int BytesOf(Column part) => width > 0 ? part.Length * width : (part.Compact ?? part).Data.Length;
    }

    /// <summary>Rewrites, in place, the kinds that Arrow stores differently.</summary>
    [MethodImpl(Compile.AtOnce)]
    private static void Recode(byte* data, int length, LakeType type, TickUnit unit)
    {
        for (int row = 0; row < length; row++)
        {
            switch (type.Kind)
            {
                case LakeKind.Bool:
                    int bit = data[row] << (row & 7);
                    data[row >> 3] = (byte)((row & 7) == 0 ? bit : data[row >> 3] | bit);
                    break;
                case LakeKind.Guid:
                    Guid guid = ((Guid*)data)[row];
                    _ = guid.TryWriteBytes(new Span<byte>((Guid*)data + row, sizeof(Guid)), bigEndian: true, out _);
                    break;
                default:
                    _ = TickUnits.TryScale(((long*)data)[row], unit.IsNanoFor(type), out ((long*)data)[row]);
                    break;
            }
        }
    }
}
