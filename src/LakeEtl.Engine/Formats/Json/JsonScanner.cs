using System.Text.Json;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Json;

/// <summary>
/// Walks one chunk at a time through whatever stands around the records, and has each record read. It reports problems
/// instead of throwing them, since the chunk may have been scanned from a wrong guess.
/// </summary>
internal sealed class JsonScanner
{
    private const int Incomplete = -1;

    private readonly IReadOnlyList<string> _path;
    private readonly bool _goesOnAfterRejects;
    private readonly JsonColumns _columns;
    private readonly QuickRecords? _quick;
    private readonly JsonRecordReader _records;

    private JsonChunk _chunk;
    private JsonPosition _position;
    private List<JsonProblem> _problems = [];
    private List<string?> _pageMarks = [];
    private StatedCount _statedCount;
    private long? _nulLine;
    private long _rowLimit;
    private (int Offset, long Lines) _counted;

    public JsonScanner(JsonFrame frame, ReadRequest request, BatchSpool spool, bool hasQuickPath)
    {
        _path = frame.RecordPath;
        _goesOnAfterRejects = frame.Text.Rejects is not null;
        _columns = new JsonColumns(frame.Source.Declared, request, spool);
        _quick = hasQuickPath ? new QuickRecords(_columns) : null;
        _records = new JsonRecordReader(_columns);
    }

    private ReadOnlySpan<byte> Text => _chunk.Bytes;

    private bool HasFailed => _problems.Count > 0 && (!_goesOnAfterRejects || _problems[^1].Record is null);

    /// <param name="sharesShape">Adds to the last chunk's shape. Nobody may be reading that shape yet.</param>
    /// <param name="isLast">
    /// False if a chunk follows that shares the shape. The last rows then come with that one's.
    /// </param>
    public ChunkScan Scan(JsonChunk chunk, long rowLimit, bool sharesShape, bool isLast)
    {
        if (!sharesShape || HasFailed)
        {
            _columns.ForgetKeys();
        }

        (_chunk, _position, _problems, _rowLimit, _counted) = (chunk, chunk.Start, [], rowLimit, default);
        (_pageMarks, _statedCount, _nulLine) = ([], default, null);
        _columns.BeginChunk();
        int offset = 0;
        while (!HasFailed
            && _columns.RowCount < rowLimit
            && offset < chunk.Length
            && TryStep(offset) is not Incomplete and int next)
        {
            offset = next;
        }

        if (chunk.IsLast
            && !HasFailed
            && _columns.RowCount < rowLimit
            && (offset < chunk.Length || _position.Depth > 0))
        {
            Report(
                FormatErrors.InvalidJson,
                offset,
                "the file ends before its brackets or comments are closed. It was probably cut off.",
                Text[offset..].ToArray());
            offset = chunk.Length;
        }

        if (!HasFailed && isLast)
        {
            _columns.Flush();
        }

        return new ChunkScan(
            _columns.Shape, _columns.Rows, _columns.RowCount, _problems, offset, LineOf(offset), _position)
        {
            NulLine = _nulLine,
            PageMarks = _pageMarks,
            StatedCount = _statedCount,
        };
    }

    /// <param name="text">The text from where the reader started.</param>
    private static string Explain(JsonException error, ReadOnlySpan<byte> text)
    {
        bool failsAtNul = text.IndexOf((byte)0) is >= 0 and int nul
            && text[..nul].Count((byte)'\n') <= (error.LineNumber ?? 0);
        return failsAtNul
            ? $"this is not valid JSON, for it has NUL bytes. {NulWarnings.Cause}. Get the file again."
            : $"this is not valid JSON. {JsonTokens.ReasonOf(error)}";
    }

    private int TryStep(int offset)
    {
        try
        {
            return Step(offset);
        }
        catch (JsonException error)
        {
            return Report(
                FormatErrors.InvalidJson, offset, Explain(error, Text[offset..]), null, error.LineNumber ?? 0);
        }
        catch (LakeException error)
        {
            return Report(error.Id, offset, error.Message, null);
        }
    }

    /// <summary>
    /// Takes one piece of punctuation, one member of a wrapper or a run of records. Returns where it ends.
    /// </summary>
    private int Step(int offset)
    {
        int start = SkipTrivia(offset);
        if (start != offset)
        {
            return start;
        }

        byte next = Text[offset];
        if (next == 0 && _position.Depth == 0 && SkipNuls(offset) is int afterNuls)
        {
            return afterNuls;
        }

        if (_position.Depth > 0 && next == (_position.IsInArray ? ']' : '}'))
        {
            // Two ends in a row already show a document without a link.
            if (_position is { IsInObject: true, OpenObjects: 1 } && _pageMarks is not [.., null, null])
            {
                _pageMarks.Add(null);
            }

            _position = _position.IsInArray || _position.HasFoundPath
                ? _position.Leave()
                : throw PathNotFound("the object that ends here has no such key");
            return offset + 1;
        }

        if (_position.IsAfterValue && next == ',')
        {
            _position = _position with { IsAfterValue = false };
            return offset + 1;
        }

        return _position.IsAfterValue
            && _position.Depth > 0 ? throw new JsonException("A comma or a closing bracket is missing.")
            : _position.IsInObject ? ReadWrapperMember(offset)
            : StartValue(offset);
    }

    private int SkipTrivia(int offset)
    {
        ReadOnlySpan<byte> rest = Text[offset..];
        return rest switch
        {
            [(byte)'/', (byte)'/', ..] =>
                rest.IndexOfAny("\r\n"u8) is >= 0 and int end ? offset + end : _chunk.IsLast ? Text.Length : Incomplete,
            [(byte)'/', (byte)'*', ..] => rest[2..].IndexOf("*/"u8) is >= 0 and int end ? offset + end + 4 : Incomplete,
            [(byte)'/'] or [0xEF] or [0xEF, 0xBB] => Incomplete,

            // Files that were joined end to end each bring their byte-order mark.
            [0xEF, 0xBB, 0xBF, ..] when _position.Depth == 0 => offset + 3,
            _ => Text.Length - rest.TrimStart(" \t\r\n"u8).Length,
        };
    }

    /// <summary>Skips the NULs of a gap between records. Null for any others, which are then invalid JSON.</summary>
    private int? SkipNuls(int offset)
    {
        ReadOnlySpan<byte> after = Text[offset..].TrimStart((byte)0);
        int end = Text.Length - after.Length;
        if (after.IsEmpty && !_chunk.IsLast)
        {
            // Enough stays to be known for a gap in the next chunk.
            end -= NulRunStream.ShortestGap;
            return end > offset ? end : Incomplete;
        }

        // A file that has nothing else must not pass for one without rows.
        bool isGap = after.IsEmpty ? _position != default : after[0] == '{' || end - offset >= NulRunStream.ShortestGap;
        _nulLine ??= isGap ? LineOf(offset) : null;
        return isGap ? end : null;
    }

    private int SkipAllTrivia(int offset)
    {
        while (offset is not Incomplete && SkipTrivia(offset) is int next && next != offset)
        {
            offset = next;
        }

        return offset == Text.Length ? Incomplete : offset;
    }

    private int ReadWrapperMember(int offset)
    {
        Utf8JsonReader reader = JsonTokens.Open(Text[offset..], _chunk.IsLast);
        if (Text[offset] != '"')
        {
            throw new JsonException("A key in quotes is missing.");
        }

        if (!reader.Read() || SkipAllTrivia(offset + (int)reader.BytesConsumed) is not (not Incomplete and int colon))
        {
            return Incomplete;
        }

        JsonTokens.CheckToken(ref reader, 0);
        int start = Text[colon] == ':'
            ? SkipAllTrivia(colon + 1)
            : throw new JsonException("A colon is missing after a key.");
        if (start == Incomplete)
        {
            return Incomplete;
        }

        string key = reader.GetString()!;
        bool isOnPath = ColumnNames.Comparer.Equals(key, _path[_position.OpenObjects - 1]);
        if (isOnPath && Text[start] != 'n')
        {
            return StartValue(start);
        }

        reader = JsonTokens.Open(Text[start..], _chunk.IsLast);
        if (!reader.Read() || !JsonTokens.TryReadValue(ref reader, start, 0, out _))
        {
            return Incomplete;
        }

        NotePaging(key, Text.Slice(start, (int)reader.BytesConsumed));
        _position = isOnPath ? _position.AfterValue() : _position with { IsAfterValue = true };
        return start + (int)reader.BytesConsumed;
    }

    private void NotePaging(string key, ReadOnlySpan<byte> json)
    {
        if (PagedReplies.FindLink(key, json) is { } link)
        {
            _pageMarks.Add(link);
        }

        // A count further out may be that of the records' parents.
        if (_position.OpenObjects == _path.Count)
        {
            _statedCount = _statedCount.With(StatedCount.Of(key, json));
        }
    }

    private int StartValue(int offset)
    {
        bool isBeforeRecords = _position.OpenObjects < _path.Count;
        if (Text[offset] == '[' ? !_position.IsInArray : Text[offset] == '{' && isBeforeRecords)
        {
            _position = _position.Depth < Limits.Depth
                ? _position.Enter(isArray: Text[offset] == '[')
                : throw Limits.TooDeep("on the record path");
            return offset + 1;
        }

        if (isBeforeRecords)
        {
            throw PathNotFound("the value here is not an object");
        }

        int end = _quick is null || _position.IsInObject
            ? offset
            : _quick.ReadRun(_chunk, offset, _position.IsInArray, _rowLimit);
        if (end == offset)
        {
            return ReadRecord(offset);
        }

        _position = _position.AfterValue();
        return end;
    }

    private int ReadRecord(int start)
    {
        int end;
        try
        {
            end = _records.Read(Text, start, _chunk.IsLast);
            if (end == Incomplete || (_position.Depth == 0 && Text[start] != '{' && !IsAloneOnLine(end)))
            {
                return Incomplete;
            }
        }
        catch (JsonException error)
        {
            return SetAside(start, error);
        }

        if (end - start > Limits.RecordBytes)
        {
            throw Limits.RecordTooLarge("from here on");
        }

        if (_records.TryAdd(Text, start) is { } misfit)
        {
            Report(DataErrors.ValueDoesNotFit, start, misfit, Text[start..end].ToArray());
        }

        _position = _position.AfterValue();
        return end;
    }

    /// <summary>
    /// Without this, the first word of a CSV line or of half a record would pass for a value. False if it is too soon
    /// to tell.
    /// </summary>
    private bool IsAloneOnLine(int end) => Text[end..].TrimStart(" \t"u8) switch
    {
        [] => _chunk.IsLast,
        [(byte)'\r' or (byte)'\n' or (byte)'/', ..] => true,
        _ => throw new JsonException("The line holds something else than a record or a single value."),
    };

    private int SetAside(int start, JsonException error)
    {
        ReadOnlySpan<byte> rest = Text[start..];
        int length = _position.Depth == 0 ? BrokenRecord.LengthByLines(rest)
            : _position.IsInArray ? BrokenRecord.LengthByBrackets(rest)
            : -1;

        // Without rejects there is no need to see the record's end, unless the chunk has cut a word such as NaN in two.
        if (length < 0 && !_chunk.IsLast && (_goesOnAfterRejects || NonFiniteWords.MayHaveCaused(error)))
        {
            return Incomplete;
        }

        // A record that is cut off is noticed only on a later line, which is not the one to name.
        ReadOnlySpan<byte> record = (length < 0 ? rest : rest[..length]).TrimEnd(" \t\r\n"u8);
        long line = error.LineNumber <= record.Count((byte)'\n') ? error.LineNumber.Value : 0;
        bool swallowsOthers = length < 0 && _position.Depth > 0 && record.IndexOf("},{"u8) >= 0;
        string reason = Explain(error, length < 0 ? rest : rest[..(length + 1)]);
        Report(
            FormatErrors.InvalidJson,
            start,
            reason,
            swallowsOthers || _position.IsInObject ? null : record.ToArray(),
            line);
        _position = length < 0 ? default : _position.AfterValue() with { IsAfterValue = rest[length] != '{' };
        return length < 0 ? Text.Length : start + length;
    }

    private LakeException PathNotFound(string why) => FormatErrors.RecordPathNotFound.With(
        $"-RecordPath '{string.Join('.', _path)}' leads nowhere: {why}. Import the file without it to see its keys.");

    private int Report(ErrorId id, int offset, string reason, byte[]? record, long laterLines = 0)
    {
        reason += id == FormatErrors.InvalidJson && _chunk.IsFirst && offset == 0 ? OtherText.Advise(Text) : "";
        _problems.Add(new JsonProblem(id, LineOf(offset) + laterLines, reason, record));
        return offset;
    }

    private long LineOf(int offset)
    {
        (int start, long lines) = offset >= _counted.Offset ? _counted : default;
        _counted = (offset, lines + Text[start..offset].Count((byte)'\n'));
        return _counted.Lines;
    }
}
