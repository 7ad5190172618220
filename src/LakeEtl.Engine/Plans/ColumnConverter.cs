using System.Buffers.Text;
using System.Text;
using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Plans;

/// <summary>Converts one column as a <see cref="ConvertFrame"/> says. Any thread may call it.</summary>
internal sealed class ColumnConverter
{
    private static readonly long FileTimeOf1970 = DateTime.UnixEpoch.ToFileTimeUtc();

    private readonly ConvertFrame _settings;
    private readonly LakeField _source;
    private readonly Spelling _spelling;
    private readonly NullTexts _nulls;
    private readonly Step? _step;

    public ColumnConverter(ConvertFrame settings, LakeField source)
    {
        _settings = settings;
        _source = source;

        // Active Directory writes "never" as a number.
        bool takesNullValues = source.Type.Kind == LakeKind.String || (IsFileTime && source.Type.IsNumber);
        _nulls = new NullTexts(takesNullValues ? settings.NullValues : []);
        string[] dateFormats = settings is { Format: { } format, NamesEncoding: false } ? [format] : [];
        _spelling = new Spelling(
            settings.Culture is { } culture ? NumberSpelling.Of(culture) : null,
            new DateSpelling(dateFormats, settings.Culture));
        _step = settings.Zone is null
            ? ChooseStep(source.Type, settings.Type)
            : ChooseZoneStep(IsUtc ? LakeType.TimestampTz : source.Type, settings.Type);
    }

    /// <summary>Appends a row's value and returns null, or returns why not, to complete "the value ...".</summary>
    /// <param name="text">The value in its exact text form.</param>
    private delegate string? Step(
        ReadOnlySpan<byte> text, Column source, int row, ColumnBuilder builder, ByteBuffer scratch);

    private int EpochScale => (int)_settings.Epoch.GetValueOrDefault();

    private bool IsFileTime => _settings.Epoch == EpochUnit.FileTime;

    /// <summary>Whether the values are times already, and only move between a zone's clock and UTC.</summary>
    private bool OnlyShifts => _settings.Zone is not null && HasDate(_source.Type);

    /// <summary>Whether the timestamps were UTC as objects, and so are instants.</summary>
    private bool IsUtc => _source.Clocks == ClockKinds.Utc;

    public Column Convert(Column source, long firstRow)
    {
        CheckSpelling(source, firstRow);
        if (OnlyShifts && (IsUtc || !source.Type.Equals(_settings.Type)))
        {
            return Shift(source, Misfit);
        }

        if (_step is null)
        {
            return ColumnConversion.Convert(source, _settings.Type, Misfit);
        }

        var builder = new ColumnBuilder(_settings.Type, source.Length);
        ByteBuffer text = new(), scratch = new();
        bool guessesEncoding = _settings.Format is null;
        if (guessesEncoding)
        {
            HexText.RefuseBare(source, _settings.Type, Misfit);
        }

        bool prefersHex = guessesEncoding && HexText.Prevails(source, _settings.Type);
        for (int row = 0; row < source.Length; row++)
        {
            if (source.IsNull(row) || (!_nulls.IsEmpty && MeansNull(source, row)))
            {
                builder.AppendNull();
                continue;
            }

            if (prefersHex && HexText.TryAppend(source.GetBytes(row), builder))
            {
                continue;
            }

            text.Clear();
            scratch.Clear();
            ValueText.Write(source, row, text);
            if (_step(text.Span, source, row, builder, scratch) is { } reason)
            {
                throw Misfit(row, text.ToString(), reason);
            }
        }

        return builder.Build();

        Exception Misfit(int row, string value, string reason) =>
            DataErrors.DoesNotFit($"Row {firstRow + row}", _source.Name, value, reason, FixFor(value, reason));
    }

    private static bool HasDate(LakeType type) => Spelling.IsTemporal(type) && type.Kind != LakeKind.Time;

    private static string? WithComma(
        ReadOnlySpan<byte> text, Column source, int row, ColumnBuilder builder, ByteBuffer scratch)
    {
        scratch.Append(text);
        scratch.Span.Replace((byte)'.', (byte)',');
        return ValueParser.TryAppend(scratch.Span, builder);
    }

    private static string? FromHex(
        ReadOnlySpan<byte> text, Column source, int row, ColumnBuilder builder, ByteBuffer scratch) =>
        HexText.TryAppend(text, builder, needsPrefix: false) ? null : "is not hex, with two digits for each byte";

    private static string? ToHex(
        ReadOnlySpan<byte> text, Column source, int row, ColumnBuilder builder, ByteBuffer scratch) =>
        ValueParser.TryAppend(Encoding.ASCII.GetBytes(System.Convert.ToHexString(source.GetBytes(row))), builder);

    private static string? FromBase64(
        ReadOnlySpan<byte> text, Column source, int row, ColumnBuilder builder, ByteBuffer scratch) =>
        Base64.IsValid(text) ? ValueParser.TryAppend(text, builder) : "is not Base64";

    private static long TicksOf(Column times, int row) =>
        times.Type.Kind == LakeKind.Date ? times.Values<int>()[row] * TimeSpan.TicksPerDay : times.Values<long>()[row];

    private bool MeansNull(Column source, int row) => _nulls.Contains(source.Type.Kind == LakeKind.String
        ? source.GetBytes(row)
        : Encoding.UTF8.GetBytes(ValueText.Format(source, row)!));

    private Column Shift(Column times, MisfitError misfit)
    {
        var builder = new ColumnBuilder(_settings.Type, times.Length);
        for (int row = 0; row < times.Length; row++)
        {
            if (times.IsNull(row))
            {
                builder.AppendNull();
                continue;
            }

            if (IsUtc && builder.Type.Kind == LakeKind.TimestampTz)
            {
                builder.Append(TicksOf(times, row));
                continue;
            }

            string? reason = builder.Type.Kind == LakeKind.TimestampTz
                ? _settings.Zone!.TryAppendInstant(TicksOf(times, row), builder)
                : _settings.Zone!.TryAppendClockTime(TicksOf(times, row), builder);
            if (reason is not null)
            {
                throw misfit(row, ValueText.Format(times, row)!, reason);
            }
        }

        return builder.Build();
    }

    private Step? ChooseZoneStep(LakeType from, LakeType to)
    {
        if (_source.Clocks is not (ClockKinds.None or ClockKinds.Utc))
        {
            throw SpellingErrors.ClockIsInDoubt(_source);
        }

        bool isClockTime = from.Kind is LakeKind.Timestamp or LakeKind.Date;
        bool isReadAsTime = from.Kind == LakeKind.String
            || (from.IsNumber && _settings is { Epoch: not null } or { Format: not null });
        bool fits = to.Kind switch
        {
            LakeKind.TimestampTz => isReadAsTime || HasDate(from),
            LakeKind.Timestamp => isReadAsTime || (HasDate(from) && !isClockTime),
            _ => false,
        };
        if (!fits)
        {
            throw Unfit("-TimeZone converts between timestamp and timestamptz");
        }

        return ChooseStep(from, to) is { } read && isReadAsTime ? InZone(read) : null;
    }

    /// <summary>A value with an offset is an instant already, and only one without is a time of the zone.</summary>
    private Step InZone(Step read) => (text, source, row, builder, scratch) =>
    {
        var instant = new ColumnBuilder(LakeType.TimestampTz, 1);
        string? reason = read(text, source, row, instant, scratch);
        if (reason is null && builder.Type.Kind == LakeKind.Timestamp)
        {
            return _settings.Zone!.TryAppendClockTime(TicksOf(instant.Build(), 0), builder);
        }

        if (reason is null)
        {
            builder.Append(TicksOf(instant.Build(), 0));
        }
        else if (HasNoOffset(reason) && builder.Type.Kind == LakeKind.TimestampTz)
        {
            var clock = new ColumnBuilder(LakeType.Timestamp, 1);
            scratch.Clear();
            return read(text, source, row, clock, scratch)
                ?? _settings.Zone!.TryAppendInstant(TicksOf(clock.Build(), 0), builder);
        }

        return reason;
    };

    private Step ChooseEncoding(LakeType from, LakeType to, string name) => (from.Kind, to.Kind, name) switch
    {
        (LakeKind.String, LakeKind.Binary, "HEX") => FromHex,
        (LakeKind.String, LakeKind.Binary, "BASE64") => FromBase64,
        (LakeKind.Binary, LakeKind.String, "HEX") => ToHex,
        (LakeKind.Binary, LakeKind.String, "BASE64") => FromText,
        _ => throw Unfit("-Format Hex and -Format Base64 convert between text and binary"),
    };

    private void CheckSpelling(Column source, long firstRow)
    {
        if (source.NullCount == source.Length)
        {
            return;
        }

        if (_settings.KeepsSpelling)
        {
            SpellingGuard.RequireSpelling(_source, _settings.Type);
        }

        // A format reads a number's digits, and 2024.10 is another month than 2024.1.
        if (_settings.Format is not null && _source.LostSpelling is { MayBeCode: true } lost)
        {
            throw SpellingErrors.TextIsGone(_source.Name, lost);
        }

        if (_source.HasGuessedPoint && _settings.Type.IsNumber && _spelling.Numbers is { HasComma: true })
        {
            throw SpellingErrors.PointWasGuessed(_source.Name);
        }

        if (_settings.Culture is null)
        {
            LakeType readAs = _settings.Epoch is null ? _settings.Type : LakeType.Double;
            SpellingGuard.RequireClearPoint(_source, source, readAs, firstRow);
        }
    }

    private Step? ChooseStep(LakeType from, LakeType to)
    {
        bool fromText = from.Kind == LakeKind.String;
        if (from.Equals(to) && !fromText)
        {
            return null;
        }

        if (_settings.Epoch is not null)
        {
            return (from.IsNumber || fromText) && HasDate(to) ? FromEpoch
                : HasDate(from) && to.IsNumber ? ToEpoch
                : throw Unfit("-Epoch converts between numbers and dates or timestamps");
        }

        if (_settings.NamesEncoding)
        {
            return ChooseEncoding(from, to, _settings.Format!.ToUpperInvariant());
        }

        if (_settings.Format is not null)
        {
            return (from.IsNumber || fromText) && Spelling.IsTemporal(to) ? FromText
                : Spelling.IsTemporal(from) && to.Kind == LakeKind.String ? ToFormatted
                : throw Unfit("-Format converts between text and dates or times");
        }

        return fromText ? FromText
            : from.IsNumber && to.Kind == LakeKind.String && _spelling.Numbers is { HasComma: true } ? WithComma
            : null;
    }

    private LakeException Unfit(string purpose) => SpellingErrors.InvalidConversion.With(
        $"{purpose}, but the column '{_source.Name}' goes from {_source.Type} to {_settings.Type}. "
        + "Leave that parameter out, or choose another type.");

    private string? FromText(
        ReadOnlySpan<byte> text,
        Column source,
        int row,
        ColumnBuilder builder,
        ByteBuffer scratch) => _spelling.TryAppend(text, builder, scratch);

    private string? FromEpoch(
        ReadOnlySpan<byte> text, Column source, int row, ColumnBuilder builder, ByteBuffer scratch)
    {
        text = Spelling.Trim(text);
        if (source.Type.Kind == LakeKind.String && _spelling.Numbers is { } numbers)
        {
            text = numbers.TryNormalize(text, scratch) ? scratch.Span : default;
        }

        if (!NumberText.TryRead(text, out NumberText number))
        {
            return "is not a number";
        }

        bool isWhole = number.TryGetUnscaled(LakeType.MaxPrecision, EpochScale, out Int128 ticks);
        ticks -= IsFileTime ? FileTimeOf1970 : 0;
        long earliest = IsFileTime ? -FileTimeOf1970 : -ClrValues.EpochTicks;
        if (!isWhole || ticks < earliest || ticks > DateTime.MaxValue.Ticks - ClrValues.EpochTicks)
        {
            return number.Scale > EpochScale ? "is finer than the 100 nanoseconds that a timestamp keeps"
                : IsFileTime ? "is outside the years 1601 to 9999 as a FileTime"
                : $"is outside the years 1 to 9999 as {_settings.Epoch} since 1970";
        }

        if (builder.Type.Kind != LakeKind.Date)
        {
            builder.Append((long)ticks);
            return null;
        }

        scratch.Clear();
        ValueText.WriteTimestamp(ClrValues.ToTimestamp((long)ticks), scratch);
        return ValueParser.TryAppend(scratch.Span, builder);
    }

    private string? ToEpoch(ReadOnlySpan<byte> text, Column source, int row, ColumnBuilder builder, ByteBuffer scratch)
    {
        long ticks = TicksOf(source, row) + (IsFileTime ? FileTimeOf1970 : 0);
        ValueText.WriteDecimal(ticks, EpochScale, scratch);
        return IsFileTime && ticks < 0
            ? "is before 1601, where a FileTime starts"
            : ValueParser.TryAppend(scratch.Span, builder);
    }

    private string? ToFormatted(
        ReadOnlySpan<byte> text, Column source, int row, ColumnBuilder builder, ByteBuffer scratch)
    {
        DateFormat format = _spelling.Dates.Formats[0];
        byte[] formatted = Encoding.UTF8.GetBytes(format.Format(source, row));
        var readBack = new ColumnBuilder(source.Type, 1);
        int width = source.Type.Width;
        bool isWhole = _spelling.TryAppend(formatted, readBack, scratch) is null
            && readBack.Data.Span.SequenceEqual(source.Data.Span.Slice(row * width, width));
        return isWhole ? ValueParser.TryAppend(formatted, builder) : $"would lose a part in the format {format}";
    }

    // Naming its spelling can't help a value that was read, but has more than the type holds.
    private static bool WasUnderstood(string reason) =>
        reason.StartsWith("would lose", StringComparison.Ordinal)
        || reason.StartsWith("has an offset", StringComparison.Ordinal);

    private static bool HasNoOffset(string reason) => reason.StartsWith("has no offset", StringComparison.Ordinal);

    private string FixFor(string value, string reason) => (_source.Type.Kind, _settings.Type) switch
    {
        (LakeKind.String, _) when string.IsNullOrWhiteSpace(value) =>
            $"To make such text null, add -NullValue '{value}'.",
        (_, { Kind: LakeKind.Binary }) => "Name texts that mean null with -NullValue, or keep the column as a string.",
        _ when ZoneClock.NeedsChoice(reason) => "Say which instant it is with -Ambiguous Earlier or -Ambiguous Later.",
        (_, { Kind: LakeKind.Timestamp }) when HasNoOffset(reason) =>
            "Convert it to timestamptz first, with the -TimeZone that it was written in.",
        _ when IsFileTime && value == "9223372036854775807" =>
            $"Active Directory writes that, and 0, for never. To make those null, add -NullValue 0, {value}.",
        _ when _settings.Epoch is not null => "Check the unit of -Epoch, or choose another type.",
        (LakeKind.String, { IsNumber: true }) =>
            "Name its spelling with -Culture, name texts that mean null with -NullValue, or choose a wider type.",
        (_, { Kind: LakeKind.TimestampTz }) when HasNoOffset(reason) =>
            "Convert it to timestamp, or name its zone with -TimeZone.",
        (LakeKind.String, var type) when Spelling.IsTemporal(type) && !WasUnderstood(reason) =>
            "Name its spelling with -Format or -Culture, or texts that mean null with -NullValue.",
        (_, var type) when _source.Type.IsNumber && HasDate(type) =>
            "Say what the number counts with -Epoch, or give a -Format such as yyyyMMdd.",
        _ => "Choose a type or format that holds it, or round or cut it on purpose with Invoke-LakeQuery.",
    };
}
