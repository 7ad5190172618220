using System.Runtime.InteropServices;
using System.Text;

namespace LakeEtl.Engine.Sql.DuckDb;

/// <summary>Describes, in Arrow's C data interface, the arrays that <see cref="ArrayExport"/> makes.</summary>
internal static unsafe class SchemaExport
{
    private const int Nullable = 2;

    // The metadata is one pair of key and value, each after its length.
    private static ReadOnlySpan<byte> UuidMetadata =>
        "\u0001\0\0\0\u0014\0\0\0ARROW:extension:name\n\0\0\0arrow.uuid"u8;

    /// <summary>The columns are named by position, since DuckDB would alter some names.</summary>
    public static CArrowSchema* Create(LakeSchema schema, IReadOnlyList<TickUnit> units, NativeArena memory)
    {
        CArrowSchema* root = Node("+s", "", schema.Count, memory);
        for (int i = 0; i < schema.Count; i++)
        {
            root->Children[i] = Field($"c{i}", schema[i].Type, units[i], memory);
        }

        return root;
    }

    private static CArrowSchema* Field(string name, LakeType type, TickUnit unit, NativeArena memory)
    {
        type = unit.IsTextFor(type) ? LakeType.String : type;
        IReadOnlyList<LakeField> children = type.Kind switch
        {
            LakeKind.Struct => type.Fields,
            LakeKind.List => new[] { new LakeField("item", type.Element) },
            _ => [],
        };
        CArrowSchema* field = Node(FormatOf(type, unit), name, children.Count, memory);
        field->Metadata = type.Kind == LakeKind.Guid ? memory.Copy(UuidMetadata) : null;
        for (int i = 0; i < children.Count; i++)
        {
            field->Children[i] = Field(children[i].Name, children[i].Type, unit, memory);
        }

        return field;
    }

    private static string FormatOf(LakeType type, TickUnit unit) => type.Kind switch
    {
        LakeKind.Bool => "b",
        LakeKind.Int => "i",
        LakeKind.Long => "l",
        LakeKind.Double => "g",
        LakeKind.Decimal => $"d:{type.Precision},{type.Scale}",
        LakeKind.String => "u",
        LakeKind.Binary => "z",
        LakeKind.Date => "tdD",
        LakeKind.Time => unit == TickUnit.Nano ? "ttn" : "ttu",
        LakeKind.Timestamp => unit == TickUnit.Nano ? "tsn:" : "tsu:",
        LakeKind.TimestampTz => "tsu:UTC",
        LakeKind.Guid => "w:16",
        LakeKind.Struct => "+s",
        _ => type.IsMap ? "+m" : "+l",
    };

    private static CArrowSchema* Node(string format, string name, int childCount, NativeArena memory)
    {
        var node = (CArrowSchema*)memory.Allocate(sizeof(CArrowSchema));
        node->Format = memory.Copy(Encoding.UTF8.GetBytes(format));
        node->Name = name.Contains('\0', StringComparison.Ordinal)
            ? throw DuckErrors.QueryFailed.With(
                "A field's name holds the character U+0000, which DuckDB can't keep. Convert its column to string.")
            : memory.Copy(Encoding.UTF8.GetBytes(name));
        node->Flags = Nullable;
        node->ChildCount = childCount;
        node->Children = (CArrowSchema**)memory.Allocate(childCount * sizeof(nint));
        node->Release = &Release;
        return node;
    }

    // The arena owns the memory.
    [UnmanagedCallersOnly]
    private static void Release(CArrowSchema* schema) => schema->Release = null;
}
