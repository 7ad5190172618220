using System.Collections;
using System.Data;
using System.Data.SqlTypes;
using System.Diagnostics;
using System.Globalization;
using System.Management.Automation.Internal;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Security;
using System.Security.Cryptography;
using System.Xml;

namespace LakeEtl.Commands.Rows;

/// <summary>
/// Writes a script's value in its exact text form, and notes its shape, so that its column's type can be settled later.
/// </summary>
internal sealed class ObjectText
{
    private readonly ByteBuffer _scalar = new();
    private readonly ObjectNotes _notes = new();
    private readonly ObjectGraphs _graphs;
    private string _column = "";

    public ObjectText() => _graphs = new ObjectGraphs(_notes);

    public static bool IsNull(object? value) => Arguments.Unwrap(value) switch
    {
        null => true,
        string or int or long or double or bool or DateTime => false,
        INullable nullable => nullable.IsNull,
        ValueType => false,
        DBNull or UnreadableValue => true,
        object other => ReferenceEquals(other, AutomationNull.Value) || IsHandle(other),
    };

    /// <summary>Whether a piped object is a value of its own and not a record of properties.</summary>
    public static bool IsPlain(object value) =>
        value is string or byte[] or Enum or decimal or Guid or BigInteger or SqlDecimal
            or DateTime or DateTimeOffset or DateOnly or TimeOnly or TimeSpan
        || value.GetType().IsPrimitive;

    /// <summary>Whether a nested value is written, or refused, without a look at its parts.</summary>
    public static bool IsScalar(object value) =>
        IsPlain(value) || value is SecureString or PSCredential || OwnText(value) is not null;

    /// <summary>Comes before each column's value, null or not, so that warnings can name the column.</summary>
    public void Begin(ObjectField field)
    {
        _column = field.Name;
        NoteIfLost(field.Value, property: null);
    }

    /// <summary>Writes a value that is not null.</summary>
    /// <exception cref="FormatException">No column can hold it. The message completes "the value ...".</exception>
    public void Write(object value, ValueShape shape, ByteBuffer output)
    {
        if (value is string text)
        {
            shape.Add(WriteString(text, output));
        }
        else
        {
            Write(value, shape, output, depth: 0);
        }
    }

    /// <summary>Notes a plain value, but not a number's digits.</summary>
    public void AddKind(object value, LakeKind kind, ValueShape shape)
    {
        shape.Add(kind);
        if (value is DateTime reading)
        {
            shape.AddClock(reading.Kind);
            _notes.AddClock(_column, shape, reading.Kind);
        }
        else if (kind == LakeKind.String && value is IComparable and not (string or char))
        {
            shape.OrderedType = value.GetType();
        }
    }

    /// <summary>Warns of what the values so far lost or mixed.</summary>
    public void Report(RunContext context) => _notes.Report(context);

    // These hold no data, and reading their properties can block, or show a key or the environment's secrets.
    private static bool IsHandle(object? value) =>
        value is Stream or TextReader or StreamWriter or SafeHandle or WaitHandle or Task or Delegate
            or AsymmetricAlgorithm or SymmetricAlgorithm or ProcessStartInfo;

    private static string? OwnText(object value)
    {
        if (value is XmlCharacterData or XmlAttribute)
        {
            return ((XmlNode)value).Value;
        }

        if (value is PSObject or IEnumerable or DataTable)
        {
            return null;
        }

        if (value is IFormattable || HasOwnToString(value))
        {
            return Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";
        }

        // A service has its name for a text only through PowerShell's type data.
        bool hasScriptedText = value is IDisposable && PSObject.AsPSObject(value).Methods["ToString"] is PSScriptMethod;
        return hasScriptedText ? PSObject.AsPSObject(value).ToString() : null;
    }

    // One whose ToString throws may still have properties to give.
    private static bool HasOwnToString(object value)
    {
        try
        {
            return value.ToString() != value.GetType().ToString();
        }
        catch (Exception error) when (error.GetBaseException() is not PipelineStoppedException)
        {
            return false;
        }
    }

    private static LakeKind? WritePlain(object value, LakeType? expected, ByteBuffer output)
    {
        switch (value)
        {
            case string text:
                return WriteString(text, output);
            case int or short or byte or sbyte or ushort:
                ValueText.WriteInvariant((IUtf8SpanFormattable)value, output);
                return LakeKind.Int;
            case long or uint:
                ValueText.WriteInvariant((IUtf8SpanFormattable)value, output);
                return LakeKind.Long;
            case double or float:
                ValueText.WriteInvariant((IUtf8SpanFormattable)value, output);
                return LakeKind.Double;
            case decimal or ulong or BigInteger or Int128 or SqlDecimal:
                WriteString(Convert.ToString(value, CultureInfo.InvariantCulture)!, output);
                return LakeKind.Decimal;
            case bool flag:
                ValueText.WriteBool(flag, output);
                return LakeKind.Bool;
            case DateTime day when expected?.Kind == LakeKind.Date && day.TimeOfDay == TimeSpan.Zero:
                ValueText.WriteDate(day, output);
                return LakeKind.Date;
            case DateTime reading:
                ValueText.WriteTimestamp(reading, output);
                return LakeKind.Timestamp;
            case DateTimeOffset instant:
                ValueText.WriteInstant(instant.UtcDateTime, output);
                return LakeKind.TimestampTz;
            case DateOnly day:
                ValueText.WriteDate(day.ToDateTime(default), output);
                return LakeKind.Date;
            case TimeOnly or TimeSpan { Ticks: >= 0 and < TimeSpan.TicksPerDay }:
                ValueText.WriteTime(value is TimeSpan span ? TimeOnly.FromTimeSpan(span) : (TimeOnly)value, output);
                return LakeKind.Time;
            case Guid id:
                ValueText.WriteInvariant(id, output);
                return LakeKind.Guid;
            case byte[] bytes:
                ValueText.WriteBinary(bytes, output);
                return LakeKind.Binary;
            case ReadOnlyMemory<byte> memory:
                ValueText.WriteBinary(memory.Span, output);
                return LakeKind.Binary;
            case SecureString or PSCredential:
                throw new FormatException("is a secret, and secrets are never written");
            default:
                return OwnText(value) is { } own ? WriteString(own, output) : null;
        }
    }

    private static LakeKind WriteString(string text, ByteBuffer output) =>
        ValueText.TryWriteString(text, output)
            ? LakeKind.String
            : throw new FormatException("has half of a surrogate pair, as when text is cut in the middle of an emoji");

    private void NoteIfLost(object? value, string? property)
    {
        if (value is null or string or ValueType)
        {
            return;
        }

        string? reason = Arguments.Unwrap(value) switch
        {
            UnreadableValue unreadable => unreadable.Reason,
            object handle when IsHandle(handle) => $"A {handle.GetType().Name} is not data.",
            _ => null,
        };
        if (reason is not null)
        {
            _notes.AddUnreadable(property is null ? _column : $"{_column}.{property}", reason);
        }
    }

    private void Write(object wrapped, ValueShape shape, ByteBuffer output, int depth)
    {
        object value = Arguments.Unwrap(wrapped)!;
        _scalar.Clear();
        if (WritePlain(value, shape.Expected, _scalar) is not { } kind)
        {
            object tree = ObjectGraphs.IsData(value) ? value : _graphs.Copy(value, _column, depth + 1);
            WriteNested(tree, shape, output, depth + 1);
            return;
        }

        bool isNumber = kind is LakeKind.Int or LakeKind.Long or LakeKind.Double or LakeKind.Decimal;
        if (isNumber)
        {
            shape.AddNumber(_scalar.Span, kind);
        }
        else
        {
            AddKind(value, kind, shape);
        }

        if (depth == 0 || kind == LakeKind.Bool || (isNumber && char.IsAsciiDigit((char)_scalar.Span[^1])))
        {
            output.Append(_scalar.Span);
        }
        else
        {
            JsonText.WriteString(_scalar.Span, output);
        }
    }

    private void WriteNested(object value, ValueShape shape, ByteBuffer output, int depth)
    {
        if (depth >= Limits.Depth)
        {
            throw new FormatException($"is nested deeper than the limit of {Limits.Depth} levels, or refers to itself");
        }

        int start = output.Length + 1;
        if (ObjectFields.ItemsOf(value) is { } items)
        {
            shape.Add(LakeKind.List);
            output.Append("["u8);
            foreach (object? item in items)
            {
                output.Append(output.Length > start ? ","u8 : default);
                NoteIfLost(item, property: null);
                shape.Element.Source = ValueOrigins.Of(item);
                WritePart(item, shape.Element, output, depth);
            }

            output.Append("]"u8);
            return;
        }

        if (value is LakeRow { Layout: MapLayout map })
        {
            shape.Expect(map.Type);
        }

        shape.Add(LakeKind.Struct);
        shape.Fields.BeginRecord();
        output.Append("{"u8);
        foreach (ObjectField field in ObjectFields.Of(value))
        {
            output.Append(output.Length > start ? ","u8 : default);
            JsonText.WriteString(field.Name, output);
            output.Append(":"u8);
            NoteIfLost(field.Value, field.Name);
            WritePart(field.Value, field.Announce(shape.Fields.Claim(field.Name)), output, depth);
        }

        output.Append("}"u8);
    }

    private void WritePart(object? value, ValueShape shape, ByteBuffer output, int depth)
    {
        if (IsNull(value))
        {
            output.Append("null"u8);
        }
        else
        {
            Write(value!, shape, output, depth);
        }
    }
}
