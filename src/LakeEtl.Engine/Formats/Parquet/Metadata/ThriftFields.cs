namespace LakeEtl.Engine.Formats.Parquet.Metadata;

// Each class has the field ids of one struct in the format's parquet.thrift.

/// <summary>The fields of FileMetaData.</summary>
internal static class FileField
{
    public const int Version = 1, Schema = 2, RowCount = 3, RowGroups = 4, Notes = 5, CreatedBy = 6;
    public const int ColumnOrders = 7;
}

/// <summary>The fields of KeyValue.</summary>
internal static class NoteField
{
    public const int Key = 1, Value = 2;
}

/// <summary>The fields of ColumnOrder.</summary>
internal static class ColumnOrderField
{
    public const int ByType = 1;
}

/// <summary>The fields of SchemaElement.</summary>
internal static class SchemaField
{
    public const int Type = 1, FixedLength = 2, Repetition = 3, Name = 4, ChildCount = 5, ConvertedType = 6;
    public const int Scale = 7, Precision = 8, FieldId = 9, LogicalType = 10;
}

/// <summary>The fields of DecimalType.</summary>
internal static class DecimalField
{
    public const int Scale = 1, Precision = 2;
}

/// <summary>The fields of TimeType and TimestampType.</summary>
internal static class ClockField
{
    public const int IsUtc = 1, Unit = 2;
}

/// <summary>The fields of IntType.</summary>
internal static class IntegerField
{
    public const int BitWidth = 1, IsSigned = 2;
}

/// <summary>The fields of RowGroup.</summary>
internal static class RowGroupField
{
    public const int Chunks = 1, ExpandedBytes = 2, RowCount = 3, Position = 5, StoredBytes = 6;
}

/// <summary>The fields of ColumnChunk.</summary>
internal static class ChunkField
{
    public const int FilePath = 1, FileOffset = 2, Details = 3, Encryption = 8;
}

/// <summary>The fields of ColumnMetaData.</summary>
internal static class ChunkDetailsField
{
    public const int Type = 1, Encodings = 2, Path = 3, Codec = 4, EntryCount = 5, ExpandedBytes = 6;
    public const int StoredBytes = 7, DataPosition = 9, DictionaryPosition = 11, Statistics = 12;
}

/// <summary>The fields of Statistics.</summary>
internal static class StatisticsField
{
    public const int OldMaximum = 1, OldMinimum = 2, NullCount = 3, Maximum = 5, Minimum = 6;
}

/// <summary>The fields of PageHeader.</summary>
internal static class PageField
{
    public const int Type = 1, ExpandedBytes = 2, StoredBytes = 3, Checksum = 4, Data = 5, Dictionary = 7;
    public const int DataV2 = 8;
}

/// <summary>The fields of DataPageHeader. The other kinds of page have their count under the same id.</summary>
internal static class DataPageField
{
    public const int EntryCount = 1, Encoding = 2, DefinitionEncoding = 3, RepetitionEncoding = 4;
}

/// <summary>The fields of DictionaryPageHeader.</summary>
internal static class DictionaryPageField
{
    public const int EntryCount = 1, Encoding = 2;
}

/// <summary>The fields of DataPageHeaderV2.</summary>
internal static class DataPageV2Field
{
    public const int Encoding = 4, DefinitionBytes = 5, RepetitionBytes = 6, IsCompressed = 7;
}
