namespace LakeEtl.Engine.Tables;

/// <summary>
/// A warehouse's log stores the name of any mode after Upsert in a note, which is a row of the files table. Released
/// modules fail on a name in load_mode that they don't know, and in the embedded warehouse on any further column.
/// </summary>
internal static class StoredMode
{
    // This value of load_mode points to the note. The first release reads it as Upsert, and the second as Sync.
    private const string SeeNote = "Upsert ";

    /// <summary>A table's notes have this table_name, which no table has.</summary>
    public static string NotesKey(string table) => $"..{table}";

    public static string ColumnValue(SaveMode mode) => NoteFor(mode) is null ? mode.ToString() : SeeNote;

    /// <summary>The result is null where load_mode holds the name itself.</summary>
    public static LoadedFile? NoteFor(SaveMode mode) => mode > SaveMode.Upsert ? new("mode", mode.ToString()) : null;

    /// <summary>The second release wrote no notes, and its only such mode was Sync.</summary>
    public static SaveMode Parse(string columnValue) =>
        columnValue == SeeNote ? SaveMode.Sync : Enum.Parse<SaveMode>(columnValue);

    /// <summary>Gives parsed loads the modes that their notes name. A later release's mode counts as Upsert.</summary>
    /// <param name="readNotes">It reads the rows of the files table that have a table_name.</param>
    public static List<LoadRecord> WithNotes(List<LoadRecord> loads, Func<string, IEnumerable<LoadedFile>> readNotes)
    {
        var names = new Dictionary<(string Table, string? LoadId), string>();
        foreach (string table in loads.Where(load => load.Mode == SaveMode.Sync).Select(load => load.Table).Distinct())
        {
            foreach (LoadedFile note in readNotes(NotesKey(table)))
            {
                names[(table, note.LoadId)] = note.Version;
            }
        }

        // A released module forgets a load without its note, and may then use the id again.
        return loads.ConvertAll(load => load.Mode == SaveMode.Sync
            && names.TryGetValue((load.Table, load.LoadId), out string? name)
            ? load with { Mode = Enum.TryParse(name, out SaveMode mode) ? mode : SaveMode.Upsert }
            : load);
    }
}
