using Azure.Storage.Files.DataLake.Models;

namespace LakeEtl.Engine.Storage.Access;

/// <summary>Whom an entry is for. An empty id means the owner, the owning group, the mask or everyone else.</summary>
/// <param name="Type">user, group, mask or other.</param>
public sealed record AclSubject(bool IsDefault, string Type, string Id)
{
    /// <summary>True if the mask limits this entry.</summary>
    internal bool IsMasked => Type == "group" || (Type == "user" && Id.Length > 0);

    public override string ToString() => $"{(IsDefault ? "default:" : "")}{Type}:{Id}";
}

/// <summary>
/// A path's access and default entries. Masks are worked out here, since the service does not say when it does so.
/// </summary>
public sealed class AccessList
{
    public const int Execute = 1;
    private const int MostEntries = 32;
    private static readonly string[] BaseTypes = ["user", "group", "other"];
    private static readonly string[] TypeOrder = ["user", "group", "mask", "other"];

    private readonly Dictionary<AclSubject, int> _entries;

    internal AccessList(PathAccessControl access)
    {
        Owner = access.Owner;
        Group = access.Group;
        _entries = access.AccessControlList.ToDictionary(
            item => new AclSubject(
                item.DefaultScope,
                item.AccessControlType.ToString().ToLowerInvariant(),
                item.EntityId?.ToLowerInvariant() ?? ""),
            item => (int)item.Permissions);
    }

    public string Owner { get; }

    public string Group { get; }

    public IEnumerable<AclSubject> Subjects => _entries.Keys
        .OrderBy(subject => subject.IsDefault)
        .ThenBy(subject => Array.IndexOf(TypeOrder, subject.Type))
        .ThenBy(subject => subject.Id, StringComparer.Ordinal);

    internal bool IsTooLong =>
        _entries.Keys.GroupBy(subject => subject.IsDefault).Any(scope => scope.Count() > MostEntries);

    public int this[AclSubject subject] => _entries.GetValueOrDefault(subject);

    public static string TextOf(int permission) =>
        string.Concat("rwx".Select((letter, index) => (permission & (4 >> index)) == 0 ? '-' : letter));

    /// <summary>What the entry gives once the mask has limited it.</summary>
    public int Effective(AclSubject subject) =>
        subject.IsMasked ? this[subject] & _entries.GetValueOrDefault(MaskOf(subject), 7) : this[subject];

    /// <summary>Gives one subject a permission that takes effect, and nobody else any more than they had.</summary>
    /// <returns>The subjects whose entries lost bits that only the mask had kept from them.</returns>
    public IReadOnlyList<AclSubject> Set(AclSubject subject, int permission) => Put(subject, permission, permission);

    /// <summary>Works like <see cref="Set"/>, and keeps the rest of the subject's entry as it is.</summary>
    public IReadOnlyList<AclSubject> Add(AclSubject subject, int permission) =>
        Put(subject, this[subject] | permission, permission);

    public void Remove(AclSubject subject) => _entries.Remove(subject);

    public override string ToString() =>
        string.Join(',', Subjects.Select(subject => $"{subject}:{TextOf(this[subject])}"));

    private AclSubject[] Put(AclSubject subject, int permission, int toTakeEffect)
    {
        foreach (string type in BaseTypes)
        {
            _entries.TryAdd(new AclSubject(subject.IsDefault, type, ""), this[new AclSubject(false, type, "")]);
        }

        _entries[subject] = permission;
        AclSubject mask = MaskOf(subject);
        AclSubject[] masked = [.. _entries.Keys.Where(other => other.IsDefault == subject.IsDefault && other.IsMasked)];
        if (!_entries.TryGetValue(mask, out int oldMask))
        {
            if (masked.Length > 1)
            {
                _entries[mask] = masked.Aggregate(0, (all, other) => all | _entries[other]);
            }

            return [];
        }

        int widened = subject.IsMasked ? toTakeEffect & ~oldMask : 0;
        AclSubject[] trimmed = [.. masked.Where(other => other != subject && (_entries[other] & widened) != 0)];
        Array.ForEach(trimmed, other => _entries[other] &= ~widened);
        _entries[mask] = oldMask | widened;
        return trimmed;
    }

    private static AclSubject MaskOf(AclSubject subject) => new(subject.IsDefault, "mask", "");
}
