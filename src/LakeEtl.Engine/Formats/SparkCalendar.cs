namespace LakeEtl.Engine.Formats;

/// <summary>Spark 2 and Spark's LEGACY mode count old dates in the Julian calendar. A file's notes tell.</summary>
internal static class SparkCalendar
{
    public const string VersionNote = "org.apache.spark.version";

    /// <summary>1582-10-15, in days since 1970.</summary>
    public const long FirstGregorianDay = -141_427;

    /// <summary>The words complete "the value ...".</summary>
    public const string Julian =
        "is from the Julian calendar, which Spark 2 and Spark's LEGACY mode use before 1582-10-15";

    /// <param name="notes">The notes of a file that Spark wrote. Before 2.4 it noted no version.</param>
    public static bool IsHybrid(IReadOnlyDictionary<string, string> notes, bool isInt96 = false)
    {
        (string legacyNote, string firstModern) = isInt96 ? ("legacyINT96", "3.1") : ("legacyDateTime", "3.0");
        return notes.ContainsKey($"org.apache.spark.{legacyNote}")
            || string.CompareOrdinal(notes.GetValueOrDefault(VersionNote), firstModern) < 0;
    }
}
