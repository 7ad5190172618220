using System.Collections.Frozen;
using System.Text.Json;

namespace LakeEtl.Engine.Formats.Json;

/// <summary>
/// Notices that an API's reply was read without its last page. Every page but the last names a next one, and the pages
/// may be any documents of any files, in any order.
/// </summary>
internal sealed class PagedReplies
{
    // This word is too common to count, unless its value is an address.
    private const string Next = "next";

    private static readonly FrozenSet<string> LinkKeys = FrozenSet.ToFrozenSet(
        [
            "@odata.nextLink", "odata.nextLink", "@nextLink", "nextLink", "next_link", "__next", "$skipToken",
            "skipToken", "continuationToken", "continuation_token", "continuationUri", "nextPageLink", "nextPageUrl",
            "next_page_url", "nextPageToken", "next_page_token", "nextPage", "next_page", "nextToken", "next_token",
            "nextMarker", "nextCursor", "next_cursor", "nextRecordsUrl", "hasMore", "has_more", "hasNextPage",
            "resultTruncated", "isTruncated", Next,
        ],
        StringComparer.OrdinalIgnoreCase);

    private static readonly FrozenSet<string> GroupKeys = FrozenSet.ToFrozenSet(
        ["links", "_links", "paging", "pagination", "pageInfo", "meta", "response_metadata", "d", "properties"],
        StringComparer.OrdinalIgnoreCase);

    private string? _linkOfDocument;
    private (SourceFile File, string Key)? _latestLink;
    private SourceFile? _fileWithCount;
    private StatedCount _stated;
    private long _records;

    /// <summary>The columns that show a record to be a whole page, where no record path is given.</summary>
    public static ColumnChoice LinkColumns { get; } = ColumnChoice.Of(LinkKeys);

    public bool HasLastPage { get; private set; }

    public static bool IsGroupKey(string key) => GroupKeys.Contains(key);

    /// <summary>True if a column of whole pages may have a link inside.</summary>
    public static bool IsGroup(LakeField column) => IsGroupKey(column.Name) && column.Type.Kind == LakeKind.Struct;

    /// <summary>True if a column of whole pages may hold their records.</summary>
    public static bool HasList(LakeField column) => column.Type.Kind == LakeKind.List
        || (column.Type.Kind == LakeKind.Struct && column.Type.Fields.Any(HasList));

    /// <summary>The key by which a member beside the records says that more follow, or null.</summary>
    /// <param name="json">The member's value, which has been checked.</param>
    public static string? FindLink(string key, ReadOnlySpan<byte> json)
    {
        if (json[0] == '[' && GroupKeys.Contains(key))
        {
            return HasNextRelation(json) ? Next : null;
        }

        if (json[0] != '{')
        {
            bool saysNotLast = key is "isLast" or "isLastPage" && json.SequenceEqual("false"u8);
            return saysNotLast || (LinkKeys.Contains(key) && LeadsOn(key, json.Trim((byte)'"'))) ? key : null;
        }

        if (!GroupKeys.Contains(key) && !LinkKeys.Contains(key))
        {
            return null;
        }

        Utf8JsonReader reader = JsonTokens.Open(json);
        reader.Read();
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string inner = reader.GetString()!;
            reader.Read();
            int start = (int)reader.TokenStartIndex;
            reader.Skip();
            if (FindLink(inner is "href" or "link" ? key : inner, json[start..(int)reader.BytesConsumed]) is { } link)
            {
                return link;
            }
        }

        return null;
    }

    /// <summary>OData pages a list within a record too, and puts the link to the rest beside it.</summary>
    /// <param name="keys">The keys of all records, also of those that are not read.</param>
    public static void ReportCutLists(string[] keys, LakeSchema read, RunContext context)
    {
        const string link = "@odata.nextLink";
        List<string> cut = [.. read.Names.Where(name => keys.Contains(name + link)).Select(name => $"'{name}'")];
        if (cut.Count > 0)
        {
            context.Warn(
                $"Some records have only the first page of the list {InferenceNotes.Summarize(cut)}. Their key of "
                + $"that name with '{link}' at its end says where to fetch the rest.");
        }
    }

    /// <param name="records">How many were found with that count, rejects included.</param>
    public void NoteCount(SourceFile file, StatedCount stated, long records)
    {
        StatedCount all = _stated.With(stated);
        _fileWithCount = all.Rows > _stated.Rows ? file : _fileWithCount;
        _stated = all;
        _records += records;
    }

    /// <param name="marks">In the file's order: the key of each link, and null for the end of a document.</param>
    public void Note(SourceFile file, IEnumerable<string?> marks)
    {
        foreach (string? key in marks)
        {
            HasLastPage |= key is null && _linkOfDocument is null;
            _latestLink = key is null ? _latestLink : (file, key);
            _linkOfDocument = key;
        }
    }

    /// <summary>Notes records that are each a page.</summary>
    /// <param name="links">Their text under the key; null if none of them has any.</param>
    public void NoteRecords(SourceFile file, string key, Column? links)
    {
        _latestLink = (file, key);
        HasLastPage |= links is null
            || Enumerable.Range(0, links.Length).Any(row => !LeadsOn(key, links.GetBytes(row)));
    }

    /// <summary>Notes records that are each a page, with any link inside an object.</summary>
    /// <param name="groups">The JSON of those objects by their keys; null where no record has one.</param>
    public void NoteGroups(SourceFile file, int rows, (string Key, Column? Json)[] groups)
    {
        for (int row = 0; row < rows && !HasLastPage; row++)
        {
            string? link = null;
            foreach ((string key, Column? json) in groups)
            {
                link ??= json is null || json.GetBytes(row).IsEmpty ? null : FindLink(key, json.GetBytes(row));
            }

            Note(file, link is null ? [null] : [link, null]);
        }
    }

    public void Report(RunContext context)
    {
        if (!HasLastPage && _latestLink is var (file, key))
        {
            context.Warn(
                $"'{file.Address}' is one page of a longer reply: its '{key}' says that more rows follow, and the last "
                + "page was not among what was read. Fetch pages until one names no next, and import them together, "
                + "as a folder or as one file.");
        }
        else if (_fileWithCount is not null && _stated.Rows > _records)
        {
            context.Warn(
                $"'{_fileWithCount.Address}' is one page of a longer reply: it counts {_stated.Rows} rows in all, and "
                + $"{_records} were read. Fetch every page, and import them together, as a folder or as one file.");
        }
    }

    /// <summary>True if a list of links has one such as { "rel": "next", "href": "/2" }.</summary>
    private static bool HasNextRelation(ReadOnlySpan<byte> json)
    {
        Utf8JsonReader reader = JsonTokens.Open(json);
        while (reader.Read())
        {
            bool isRelation = reader.TokenType == JsonTokenType.PropertyName && reader.ValueTextEquals("rel"u8);
            if (isRelation && reader.Read() && reader.TokenType == JsonTokenType.String && reader.ValueTextEquals(Next))
            {
                return true;
            }
        }

        return false;
    }

    private static bool LeadsOn(string key, ReadOnlySpan<byte> value) =>
        key.Equals(Next, StringComparison.OrdinalIgnoreCase)
            ? value.StartsWith("http"u8) || value is [(byte)'/', ..] or [(byte)'\\', (byte)'/', ..]
            : !(value is [] or [(byte)'0'] or [(byte)'[' or (byte)'-', (byte)']' or (byte)'1']
                || value.SequenceEqual("null"u8)
                || value.SequenceEqual("false"u8));
}
