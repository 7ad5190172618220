using System.Collections;

namespace LakeEtl.Commands.Effects;

/// <summary>Something outside its row that a script block reads or sets.</summary>
/// <param name="Name">The variable's name without its scope, or the parameter's with its dash.</param>
internal abstract record WatchedValue(string Name)
{
    /// <summary>The variable or argument in which this value lies.</summary>
    public virtual WatchedValue Root => this;

    /// <summary>This value and the records around it, from the inside out.</summary>
    public virtual IEnumerable<WatchedValue> Path => [this];

    /// <summary>This value, or else the nearest one around it that can be read without running code.</summary>
    public virtual WatchedValue Readable => this;

    public static bool AreSame(object? left, object? right) =>
        ReferenceEquals(left, right) || (left is string or ValueType && left.Equals(right));

    public bool IsNamed(string name) => Name.Equals(name, StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether this is the other value, or a part of it.</summary>
    public bool LiesIn(WatchedValue other) => Path.Any(place => place.IsNamed(other.Name));

    public abstract object? Read();

    public abstract void Write(object? value);
}

/// <param name="Written">The name as the script has it, with any scope or drive.</param>
internal sealed record WatchedVariable(SessionState Session, string Written) : WatchedValue(BareName(Written))
{
    public static string BareName(string variable) => variable[(variable.IndexOf(':', StringComparison.Ordinal) + 1)..];

    public override object? Read() => Session.PSVariable.GetValue(Written);

    public override void Write(object? value)
    {
        // Setting it by name would make a new variable in this scope, where the script means an outer one.
        if (Session.PSVariable.Get(Written) is not { } variable)
        {
            Session.PSVariable.Set(Written, value);
        }
        else if ((variable.Options & (ScopedItemOptions.ReadOnly | ScopedItemOptions.Constant)) == 0)
        {
            variable.Value = value;
        }
    }
}

/// <summary>A key of a hashtable, or a property of a custom object.</summary>
internal sealed record WatchedEntry(WatchedValue Record, string Key) : WatchedValue($"{Record.Name}.{Key}")
{
    public override WatchedValue Root => Record.Root;

    public override IEnumerable<WatchedValue> Path => Record.Path.Prepend(this);

    public override WatchedValue Readable => Arguments.Unwrap(Record.Read()) switch
    {
        IDictionary entries when entries.Contains(Key) || PSObject.AsPSObject(entries).Members[Key] is null => this,
        var record when NoteOf(record) is not null => this,
        _ => Record.Readable,
    };

    public override object? Read()
    {
        object? record = Arguments.Unwrap(Record.Read());
        return record is IDictionary entries ? entries[Key] : NoteOf(record)?.Value;
    }

    public override void Write(object? value)
    {
        object? record = Arguments.Unwrap(Record.Read());
        if (record is IDictionary { IsReadOnly: false } entries)
        {
            entries[Key] = value;
        }
        else if (NoteOf(record) is { } note)
        {
            note.Value = value;
        }
    }

    // Any other kind of property runs code when it is read.
    private PSNoteProperty? NoteOf(object? record) => (record as PSObject)?.Properties[Key] as PSNoteProperty;
}

/// <summary>An object that a command was given, and holds while the rows pass.</summary>
internal sealed record WatchedArgument(string Parameter, object Value) : WatchedValue($"-{Parameter}")
{
    public override object Read() => Value;

    public override void Write(object? value) => throw new InvalidOperationException("An argument is never replaced.");
}
