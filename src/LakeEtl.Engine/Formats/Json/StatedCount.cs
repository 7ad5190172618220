using System.Collections.Frozen;
using System.Globalization;
using System.Text.Json;

namespace LakeEtl.Engine.Formats.Json;

/// <summary>How many records an API's reply says that all its pages have. Some replies name no next page.</summary>
/// <param name="Count">The largest under a key that can mean nothing else.</param>
/// <param name="Total">The largest under <c>total</c>, which an invoice has too.</param>
/// <param name="IsPaged">True if a key such as <c>offset</c> shows that total to be a count.</param>
internal readonly record struct StatedCount(long Count, long Total, bool IsPaged)
{
    private static readonly FrozenSet<string> CountKeys = FrozenSet.ToFrozenSet(
        [
            "@odata.count", "odata.count", "__count", "totalCount", "total_count", "totalRecords", "total_records",
            "totalResults", "total_results", "totalElements", "total_entries", "total_rows", "recordsFiltered",
        ],
        StringComparer.OrdinalIgnoreCase);

    private static readonly FrozenSet<string> PagingKeys = FrozenSet.ToFrozenSet(
        [
            "page", "pageSize", "page_size", "perPage", "per_page", "currentPage", "current_page", "totalPages",
            "total_pages", "startAt", "maxResults", "offset", "skip",
        ],
        StringComparer.OrdinalIgnoreCase);

    public long Rows => Math.Max(Count, IsPaged ? Total : 0);

    /// <summary>What a member beside the records says.</summary>
    /// <param name="json">The member's value, which has been checked.</param>
    public static StatedCount Of(string key, ReadOnlySpan<byte> json)
    {
        if (json[0] == '{' && PagedReplies.IsGroupKey(key))
        {
            return OfGroup(json);
        }

        if (!long.TryParse(json.Trim((byte)'"'), NumberStyles.None, CultureInfo.InvariantCulture, out long number))
        {
            return default;
        }

        bool isTotal = key.Equals("total", StringComparison.OrdinalIgnoreCase);
        return new(CountKeys.Contains(key) ? number : 0, isTotal ? number : 0, PagingKeys.Contains(key));
    }

    public StatedCount With(StatedCount other) =>
        new(Math.Max(Count, other.Count), Math.Max(Total, other.Total), IsPaged || other.IsPaged);

    private static StatedCount OfGroup(ReadOnlySpan<byte> json)
    {
        StatedCount all = default;
        Utf8JsonReader reader = JsonTokens.Open(json);
        reader.Read();
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string key = reader.GetString()!;
            reader.Read();
            int start = (int)reader.TokenStartIndex;
            reader.Skip();
            all = all.With(Of(key, json[start..(int)reader.BytesConsumed]));
        }

        return all;
    }
}
