using System.Collections.Concurrent;
using System.Text;
using LakeEtl.Engine.Data.Spellings;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>
/// One read of CSV files. This thread cuts them into chunks, and workers spool each chunk as columns of text. Once
/// every row has been seen and the types are settled, workers parse the spooled text.
/// </summary>
internal sealed class CsvReading(CsvFrame frame, ReadRequest request, BatchSpool spool, RunContext context)
{
    private readonly CsvSpellings _spellings = new(frame.Options);
    private readonly CsvNotes _notes = new();
    private readonly List<CsvColumn> _columns = [];
    private readonly Dictionary<string, CsvColumn> _columnsByName = new(ColumnNames.Comparer);
    private readonly HashSet<SourceFile> _filesWithRows = [];
    private readonly List<(CsvFile File, TextColumns Text)> _parts = [];
    private readonly Dictionary<SourceFile, RowTally> _shortRows = [];
    private readonly Dictionary<SourceFile, RowTally> _emptyRows = [];
    private readonly Dictionary<SourceFile, bool> _endsInTotal = [];
    private readonly Dictionary<SourceFile, RowTally> _repeatedHeaders = [];
    private readonly Dictionary<SourceFile, (long? Stated, long Found)> _counts = [];
    private readonly TextInput _input = new(frame.Text, context) { SkipsNulRuns = !frame.Options.SeparatesByNul };
    private readonly HashSet<string> _columnsWithFormulas = [];
    private long _rows;

    private CsvOptions Options => frame.Options;

    public FileContent Read(IReadOnlyList<SourceFile> files)
    {
        using (var rejects = new RejectLog(frame.Text.Rejects, context))
        {
            rejects.CheckApartFrom(files);
            foreach (CsvScan scan in Scan(files, rejects.IsEnabled))
            {
                Gather(scan, rejects);
            }

            rejects.Complete();
        }

        NoteOddRows();
        CsvColumnPlan[] plans = [.. _columns.Where(column => column.IsWanted).Select(Settle)];
        _notes.Report(context);
        ReportMergedSpellings(plans);
        context.Verbose($"Read {_rows} rows of CSV: {string.Join(", ", plans.AsEnumerable())}.");
        var schema = new LakeSchema(plans.Select(plan => plan.Field));
        string[] omitted = [.. _columns.Where(column => !column.IsWanted).Select(column => column.Name)];
        return new FileContent(schema, Parse(schema, plans), omitted, spool) { Files = _input.Finish(files) };
    }

    private IEnumerable<CsvScan> Scan(IReadOnlyList<SourceFile> files, bool setsRejectsAside)
    {
        var idle = new ConcurrentStack<CsvScanner>();
        var nullTexts = new NullTexts(Options.NullValues);

        // With -First, a chunk may give only the rows that those before it left over, so they are read one at a time.
        return frame.Source.First is { } first
            ? Cut(files).Select(work => ScanChunk(work.File, work.Chunk, first - _rows))
            : Cut(files).SelectInOrder(work => ScanChunk(work.File, work.Chunk, long.MaxValue), context);

        CsvScan ScanChunk(CsvFile file, CsvChunk chunk, long mostRows)
        {
            using (chunk)
            {
                CsvScanner scanner = idle.TryPop(out CsvScanner? used)
                    ? used
                    : new CsvScanner(_spellings, nullTexts, spool, setsRejectsAside);
                CsvScan scan = scanner.Scan(
                    file, chunk, mostRows, keepsRows: Volatile.Read(ref _rows) < (request.Limit ?? long.MaxValue));
                idle.Push(scanner);
                return scan;
            }
        }
    }

    private IEnumerable<(CsvFile File, CsvChunk Chunk)> Cut(IReadOnlyList<SourceFile> files)
    {
        var sniffer = new CsvSniffer(Options, _spellings, frame.Source.Declared.Names, _notes);
        int opened = 0;
        foreach ((SourceFile source, Stream text, Encoding? encoding) in _input.OpenEach(files))
        {
            double? done = files.Count > 1 && source.Member is null ? (double)opened++ / files.Count : null;
            using var cutter = new CsvCutter(text, source, context.Cancellation);
            if (sniffer.Find(cutter, source) is not { } layout)
            {
                context.Verbose($"{source.Address} is empty.");
                continue;
            }

            context.Verbose($"{source.Address}: {encoding?.WebName ?? "utf-8 unless a warning follows"}, {layout}.");
            CsvFile file = Register(source, layout);
            cutter.ExpectColumns(file.Columns.Length);
            while (NeedsRows() && !cutter.IsAtEnd)
            {
                context.Progress("Reading CSV", $"{source.Member ?? source.Entry.Path.Name}, line {cutter.Line}", done);
                if (cutter.Cut(layout.Syntax) is { } chunk)
                {
                    yield return (file, chunk);
                }
                else if (W3cLog.Continue(cutter, file.Layout, Options) is var next
                    && !ReferenceEquals(next, file.Layout))
                {
                    context.Verbose($"{source.Address}: {next}.");
                    file = Register(source with { Section = file.Source.Section + 1 }, next);
                }
            }

            if (!NeedsRows())
            {
                yield break;
            }
        }

        bool NeedsRows() => _rows < (frame.Source.First ?? long.MaxValue);
    }

    private CsvFile Register(SourceFile source, CsvLayout layout)
    {
        CsvColumn[] columns =
            Array.ConvertAll(layout.Names, name => _columnsByName.GetValueOrDefault(name) ?? AddColumn(name));
        return _columns.Count > Limits.Columns
            ? throw Limits.TooManyColumns(source.Address)
            : new CsvFile(
                source, layout, columns, Options.KeepsEmptyRows ?? columns.All(column => column.Declared is not null));
    }

    private CsvColumn AddColumn(string name)
    {
        LakeSchema declared = frame.Source.Declared;
        LakeType? type = declared.IndexOf(name) is >= 0 and int index ? declared[index].Type : null;
        var column = new CsvColumn(name, type, request.Includes(name))
        {
            NeedsShape = type is null ? !Options.AsText : type.IsNumber || Spelling.IsTemporal(type),
        };
        _columns.Add(column);
        return _columnsByName[name] = column;
    }

    private void Gather(CsvScan scan, RejectLog rejects)
    {
        SourceFile source = scan.File.Source;
        scan.Rejects.ForEach(reject => rejects.Add(reject.Id, source, reject.Line, reject.Reason, reject.Record));
        foreach (string name in scan.ColumnsWithFormulas.Where(_columnsWithFormulas.Add))
        {
            _notes.Add(CsvWarning.Formulas, $"'{name}'");
        }

        _parts.AddRange(scan.Parts.Select(part => (scan.File, part)));
        _shortRows[source] = _shortRows.GetValueOrDefault(source).Plus(scan.ShortRows);
        _emptyRows[source] = _emptyRows.GetValueOrDefault(source).Plus(scan.EmptyRows);
        _repeatedHeaders[source] = _repeatedHeaders.GetValueOrDefault(source).Plus(scan.RepeatedHeaders);
        (long? stated, long found) = _counts.GetValueOrDefault(source);
        stated = scan.StatedRows is { } more ? more + (stated ?? 0) : stated;
        _counts[source] = (stated, found + scan.RowCount + scan.Rejects.Count + scan.EmptyRows.Count);
        _endsInTotal[source] = scan.RowCount > 0 ? scan.EndsInTotal : _endsInTotal.GetValueOrDefault(source);
        Volatile.Write(ref _rows, _rows + scan.RowCount);
        if (scan.RowCount > 0)
        {
            GatherShapes(scan);
        }
    }

    private void GatherShapes(CsvScan scan)
    {
        bool startsFile = _filesWithRows.Add(scan.File.Source);
        for (int i = 0; i < scan.Shapes.Length; i++)
        {
            CsvColumn column = scan.File.Columns[i];
            if (startsFile && column.IsWanted)
            {
                column.Parts.Add(new CsvColumnPart(scan.File, scan.Shapes[i] ?? new CsvColumnShape(_spellings, null)));
            }
            else if (scan.Shapes[i] is { } shape)
            {
                column.Parts[^1].Shape.Merge(shape);
            }
        }
    }

    private CsvColumnPlan Settle(CsvColumn column)
    {
        CsvColumnPlan plan = new CsvTypes(column, _spellings).Settle(request.Text, _notes);
        return plan with { Field = plan.Field with { IsSometimesAbsent = column.Parts.Count < _filesWithRows.Count } };
    }

    private void ReportMergedSpellings(CsvColumnPlan[] plans)
    {
        CsvColumnPlan[] suspects = Array.FindAll(plans, plan => MergedSpellings.IsPossibleIn(plan.Field));
        LakeField[] columns = Array.ConvertAll(suspects, plan => plan.Field);
        var notes = new InferenceNotes();
        MergedSpellings.Note(columns, _parts, part => NumbersOf(part.File, part.Text), notes, context);
        notes.Report(context);

        Column?[] NumbersOf(CsvFile file, TextColumns part)
        {
            return [.. part.Read(spool, columns.Select(PositionOf)).Zip(suspects, Normalize)];

            int PositionOf(LakeField field) => Array.FindIndex(file.Columns, own => own.Name == field.Name);

            Column? Normalize(Column? text, CsvColumnPlan plan) =>
                text is null ? null : plan.NormalizeNumbers(text, file.Source);
        }
    }

    private void NoteOddRows()
    {
        foreach ((SourceFile file, (long? stated, long found)) in _counts)
        {
            if (stated is not null && stated != found && frame.Source.First is null)
            {
                _notes.Add(CsvWarning.RowCount, $"{stated} against {found} in {file.Address}");
            }
        }

        NoteRows(CsvWarning.RepeatedHeader, _repeatedHeaders);
        NoteRows(CsvWarning.ShortRows, _shortRows);
        NoteRows(CsvWarning.EmptyRows, Options.KeepsEmptyRows is null ? _emptyRows : []);
        foreach (SourceFile file in _endsInTotal.Where(entry => entry.Value).Select(entry => entry.Key))
        {
            _notes.Add(CsvWarning.Totals, file.Address);
        }
    }

    private void NoteRows(CsvWarning warning, Dictionary<SourceFile, RowTally> tallies)
    {
        foreach ((SourceFile file, RowTally tally) in tallies.Where(entry => entry.Value.Count > 0))
        {
            _notes.Add(warning, tally.Describe(file));
        }
    }

    private IEnumerable<FileBatch> Parse(LakeSchema schema, CsvColumnPlan[] plans)
    {
        var asText = new LakeSchema(schema.Names.Select(name => new LakeField(name, LakeType.String)));
        return _parts.SelectInOrder(part => ParsePart(part.File, part.Text), context);

        FileBatch ParsePart(CsvFile file, TextColumns text)
        {
            int[] positions = [.. Enumerable.Repeat(-1, schema.Count)];
            foreach (int position in text.Fields)
            {
                positions[schema.IndexOf(file.Columns[position].Name)] = position;
            }

            Batch rows = text.Parse(spool, asText, positions);
            Column[] typed = [.. plans.Select((plan, i) => plan.Parse(rows[i], file.Source))];

            // A wide table's row groups are large, and must not keep all their text alive too.
            if (typed.Length >= CsvCutter.WideColumns)
            {
                typed = Array.ConvertAll(typed, column => column.Detach());
            }

            return new FileBatch(file.Source, new Batch(typed, rows.RowCount));
        }
    }
}
