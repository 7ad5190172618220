using System.Globalization;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This row comes from one of our own queries. Engines differ in the number types of their catalogs, so any number is
/// taken.
/// </summary>
internal readonly struct SqlRow(object[] values, string[] names)
{
    public bool IsNull(int index) => values[index] is DBNull;

    public string? TextOrNull(int index) =>
        IsNull(index) ? null : Convert.ToString(values[index], CultureInfo.InvariantCulture);

    public string Text(int index) => TextOrNull(index) ?? "";

    /// <summary>A null counts as zero.</summary>
    public long Number(int index) => IsNull(index) ? 0 : Convert.ToInt64(values[index], CultureInfo.InvariantCulture);

    /// <summary>A column that this server lacks counts as zero too.</summary>
    public long Number(string name) => Array.IndexOf(names, name) is >= 0 and int index ? Number(index) : 0;

    public bool Flag(int index) => Number(index) != 0;

    public DateTime Time(int index) => (DateTime)values[index];
}
