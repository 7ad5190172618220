using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Sql.DuckDb;

// These are the three structures of Arrow's C data interface.

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct CArrowSchema
{
    public byte* Format;
    public byte* Name;
    public byte* Metadata;
    public long Flags;
    public long ChildCount;
    public CArrowSchema** Children;
    public CArrowSchema* Dictionary;
    public delegate* unmanaged<CArrowSchema*, void> Release;
    public nint PrivateData;
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct CArrowArray
{
    public long Length;
    public long NullCount;
    public long Offset;
    public long BufferCount;
    public long ChildCount;
    public void** Buffers;
    public CArrowArray** Children;
    public CArrowArray* Dictionary;
    public delegate* unmanaged<CArrowArray*, void> Release;
    public nint PrivateData;
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct CArrowStream
{
    public delegate* unmanaged<CArrowStream*, CArrowSchema*, int> GetSchema;
    public delegate* unmanaged<CArrowStream*, CArrowArray*, int> GetNext;
    public delegate* unmanaged<CArrowStream*, byte*> GetLastError;
    public delegate* unmanaged<CArrowStream*, void> Release;
    public nint PrivateData;
}
