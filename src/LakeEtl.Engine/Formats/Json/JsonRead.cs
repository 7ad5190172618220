using System.Collections.Concurrent;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Json;

/// <summary>
/// One pass over JSON files. Workers scan chunks on a guess that each starts at a record. This class takes their
/// results in order, and wherever the chunk before did not end as guessed, it scans again from the true position. So
/// the guess decides only the speed.
/// </summary>
internal sealed class JsonRead(
    JsonFrame frame,
    IReadOnlyList<SourceFile> files,
    ReadRequest request,
    BatchSpool spool,
    RejectLog rejects,
    RunContext context)
{
    private const int SmallFileBytes = 64 * 1024;
    private const int SmallFilesPerTurn = 32;

    private readonly TextInput _input = new(frame.Text, context);
    private readonly RecordShape _shape = new();
    private readonly WaitingParts _waiting = new();
    private readonly NulWarnings _nuls = new(context);
    private readonly PagedReplies _pages = new();
    private readonly ConcurrentStack<JsonScanner> _idleScanners = [];
    private readonly long _totalBytes = files.Sum(file => file.Entry.Length);

    // Earlier chunks left this unread. It is the start of a record that goes on in the next one.
    private readonly ByteBuffer _carried = new(0);
    private (RecordShape? Shape, int[] Fields) _merged;
    private int _rescanAt;
    private JsonPosition _position;
    private long _line;
    private long _rowCount;

    private long RowsWanted => (frame.Source.First ?? long.MaxValue) - _rowCount;

    private ReadRequest ScanRequest =>
        frame.RecordPath.Count > 0 ? request : request with { Wants = request.Wants?.Or(PagedReplies.LinkColumns) };

    public void ScanFiles()
    {
        IEnumerable<JsonChunk> chunks = _input.OpenEach(files)
            .SelectMany(open => JsonChunk.Split(open.File, open.Text, frame.ChunkBytes))
            .Select(Guess);
        IEnumerable<(JsonChunk, ChunkScan)> scans = Turns(chunks)
            .SelectInOrder(turn => turn.Zip(Scan(turn, long.MaxValue)), context, frame.Workers * 2)
            .SelectMany(turn => turn);
        long bytesRead = 0;
        foreach ((JsonChunk chunk, ChunkScan scan) in scans)
        {
            Take(chunk, scan);
            chunk.Release();
            bytesRead += chunk.Length;
            context.Progress(
                "Reading JSON",
                $"{_rowCount:N0} rows, {chunk.File.Entry.Path.Name}",
                bytesRead <= _totalBytes ? (double)bytesRead / _totalBytes : null);
            if (RowsWanted == 0)
            {
                break;
            }
        }

        context.Verbose($"Read {_rowCount} rows of JSON from {files.Count} {(files.Count == 1 ? "file" : "files")}.");
    }

    public FileContent Settle()
    {
        string[] names = _shape.Names();
        int[] wanted = [.. Enumerable.Range(0, names.Length).Where(index => request.Includes(names[index]))];
        var notes = new InferenceNotes();
        var schema = new LakeSchema(wanted.Select(index => SettleField(_shape[index], names[index], notes)));
        NoteMergedSpellings(schema, wanted, notes);
        notes.Report(context);
        ReportMissingPages(schema, names);
        IEnumerable<FileBatch> batches = _waiting.Parts.SelectInOrder(Parse, context);
        return new FileContent(schema, batches, [.. names.Except(schema.Names)], spool)
        {
            Files = _input.Finish(files),
        };

        FileBatch Parse(WaitingPart part) =>
            new(part.Files[0].File, part.Rows.Parse(spool, schema, wanted, part.Files[0].File.Address))
            {
                LaterFiles = part.Files[1..],
            };
    }

    private LakeField SettleField(FieldShape field, string name, InferenceNotes notes)
    {
        int declared = frame.Source.Declared.IndexOf(name);
        if (declared >= 0 && field.NeedsNewName)
        {
            throw DataErrors.UnknownColumn.With(
                $"-Schema names keys, and '{name}' is a generated name. Convert it with Convert-LakeColumn.");
        }

        if (declared >= 0)
        {
            LakeType type = frame.Source.Declared[declared].Type;
            return new LakeField(name, type) { IsSometimesAbsent = field.IsSometimesAbsent };
        }

        return field.Settle(name, notes, request.Text, hasFileText: true);
    }

    private void NoteMergedSpellings(LakeSchema schema, int[] fields, InferenceNotes notes)
    {
        int[] suspects = [.. Enumerable.Range(0, schema.Count).Where(i => MergedSpellings.IsPossibleIn(schema[i]))];
        LakeField[] columns = Array.ConvertAll(suspects, i => schema[i]);
        int[] searched = Array.ConvertAll(suspects, i => fields[i]);
        MergedSpellings.Note(columns, _waiting.Parts, part => part.Rows.Read(spool, searched), notes, context);
    }

    private void ReportMissingPages(LakeSchema schema, string[] names)
    {
        if (frame.Source.First is not null)
        {
            return;
        }

        // Without a record path each page is a row, with its records in a list.
        if (frame.RecordPath.Count == 0 && schema.Any(PagedReplies.HasList))
        {
            NoteWholePages(schema, names);
        }

        _pages.Report(context);
        PagedReplies.ReportCutLists(names, schema, context);
    }

    private void NoteWholePages(LakeSchema schema, string[] names)
    {
        int link = Array.FindIndex(names, PagedReplies.LinkColumns.Includes);

        // The text of a declared column is not yet known to be JSON.
        string[] groups = [.. schema.Where(PagedReplies.IsGroup).Select(column => column.Name)
            .Where(name => frame.Source.Declared.IndexOf(name) < 0)];
        foreach (WaitingPart part in _waiting.Parts.TakeWhile(_ => !_pages.HasLastPage))
        {
            SourceFile file = part.Files[^1].File;
            if (link >= 0)
            {
                _pages.NoteRecords(file, names[link], part.Rows.Read(spool, [link])[0]);
            }
            else if (groups.Length > 0)
            {
                Column?[] json = part.Rows.Read(spool, groups.Select(name => Array.IndexOf(names, name)));
                _pages.NoteGroups(file, part.Rows.Text.RowCount, [.. groups.Zip(json)]);
            }
        }
    }

    // Chunks mostly start where the latest one ended; a file's own first bytes are the next best hint.
    private JsonChunk Guess(JsonChunk chunk) =>
        chunk.IsFirst ? chunk : chunk with { Start = _position == default ? chunk.Start : _position };

    /// <summary>
    /// Groups what a worker takes at once: one chunk, or several small whole files, which then share a shape and a
    /// part. Files share nothing under -First, where a scan may be thrown away, or with binary values, which each file
    /// may write in its own way.
    /// </summary>
    private IEnumerable<IReadOnlyList<JsonChunk>> Turns(IEnumerable<JsonChunk> chunks)
    {
        bool mayShare = frame.Source.First is null
            && !frame.Source.Declared.Any(field => field.Type.HasLeaf(type => type.Kind == LakeKind.Binary));
        List<JsonChunk> small = [];
        int bytes = 0;
        foreach (JsonChunk chunk in chunks)
        {
            bool isSmall = chunk is { IsFirst: true, IsLast: true, Length: <= SmallFileBytes } && mayShare;
            if (small.Count == SmallFilesPerTurn || bytes >= frame.ChunkBytes || (small.Count > 0 && !isSmall))
            {
                yield return small;
                (small, bytes) = ([], 0);
            }

            if (isSmall)
            {
                small.Add(chunk);
                bytes += chunk.Length;
            }
            else
            {
                yield return [chunk];
            }
        }

        if (small.Count > 0)
        {
            yield return small;
        }
    }

    private ChunkScan[] Scan(IReadOnlyList<JsonChunk> turn, long rowLimit)
    {
        // Compiling the fast path costs more than it saves on a very small input.
        JsonScanner scanner = _idleScanners.TryPop(out JsonScanner? idle) ? idle
            : new JsonScanner(frame, ScanRequest, spool, hasQuickPath: _totalBytes > frame.ChunkBytes / 16);
        ChunkScan[] scans = [.. turn.Select((chunk, index) =>
            scanner.Scan(chunk, rowLimit, sharesShape: index > 0, isLast: index == turn.Count - 1))];
        _idleScanners.Push(scanner);
        return scans;
    }

    private void Take(JsonChunk chunk, ChunkScan scan)
    {
        if (chunk.IsFirst)
        {
            OtherText.RefuseCsv(chunk);
            (_position, _line) = (default, 1);
        }

        if (_carried.Length > 0 || chunk.Start != _position || scan.RowCount >= RowsWanted)
        {
            _carried.Append(chunk.Bytes);
            if (_carried.Length < _rescanAt && !chunk.IsLast)
            {
                return;
            }

            _carried.GetSpan(JsonChunk.Padding)[0] = 0;
            chunk = chunk with { Buffer = _carried.Array, Length = _carried.Length, Start = _position };
            scan = Scan([chunk], RowsWanted)[0];
        }

        Accept(chunk.File, scan);
        Carry(chunk, scan.Consumed);
    }

    private void Accept(SourceFile file, ChunkScan scan)
    {
        if (scan.NulLine is { } nulLine)
        {
            _nuls.Warn(file, _line + nulLine, areSkipped: true);
        }

        _pages.Note(file, scan.PageMarks);
        _pages.NoteCount(file, scan.StatedCount, scan.RowCount + scan.Problems.Count);
        foreach (JsonProblem problem in scan.Problems)
        {
            if (problem.Record is null)
            {
                throw problem.Id.With($"{FormatErrors.Place(file, _line + problem.Line)}: {problem.Reason}");
            }

            rejects.Add(problem.Id, file, _line + problem.Line, problem.Reason, problem.Record);
        }

        // The files of a turn have one shape, which is whole by now, and counts once.
        if (scan.Shape != _merged.Shape)
        {
            _merged = (scan.Shape, Merge(scan.Shape, file));
        }

        _waiting.Expect(file, scan.RowCount);
        foreach (TextColumns rows in scan.Rows)
        {
            _waiting.Add(rows with { Fields = Array.ConvertAll(rows.Fields, own => _merged.Fields[own]) });
        }

        _rowCount += scan.RowCount;
        _line += scan.LineCount;
        _position = scan.End;
    }

    private int[] Merge(RecordShape shape, SourceFile file)
    {
        try
        {
            return _shape.Merge(shape);
        }
        catch (LakeException limit)
        {
            throw limit.Id.With($"{FormatErrors.Place(file, _line)} or soon after: {limit.Message}");
        }
    }

    private void Carry(JsonChunk chunk, int consumed)
    {
        ReadOnlySpan<byte> rest = RowsWanted == 0 ? default : chunk.Bytes[consumed..];
        if (rest.Length > Limits.RecordBytes)
        {
            throw Limits.RecordTooLarge(FormatErrors.Place(chunk.File, _line));
        }

        _carried.Clear();
        _carried.Append(rest);

        // Waiting for twice as much keeps a huge record from being scanned once per chunk.
        _rescanAt = Math.Min(2 * rest.Length, Limits.RecordBytes + 1);
    }
}
