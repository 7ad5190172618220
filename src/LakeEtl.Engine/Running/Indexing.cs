namespace LakeEtl.Engine.Running;

internal static class Indexing
{
    /// <summary>Gives each item with its position. The .NET of PowerShell 7.4 has no such method.</summary>
    public static IEnumerable<(int Index, T Item)> Indexed<T>(this IEnumerable<T> items) =>
        items.Select((item, index) => (index, item));
}
