using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Storage.Access;

/// <summary>One entry to set or, with no permission, to remove.</summary>
public sealed partial record AclChange(string? Type, string Id, bool IsDefault, int? Permission)
{
    /// <param name="identity">
    /// An object id, alone or after <c>user:</c> or <c>group:</c>; or owner, group, mask or other.
    /// </param>
    public static AclChange Parse(string identity, string? permission, bool isDefault)
    {
        (string? type, string id) = identity.ToLowerInvariant().Split(':') switch
        {
            ["owner"] => ("user", ""),
            [var name and ("group" or "mask" or "other")] => (name, ""),
            [var name and ("user" or "group"), var text] when Guid.TryParse(text, out Guid objectId) =>
                (name, objectId.ToString()),
            [var text] when Guid.TryParse(text, out Guid objectId) => ((string?)null, objectId.ToString()),
            _ => throw StorageErrors.NotAnIdentity(identity),
        };
        if (permission is null && id.Length == 0)
        {
            throw StorageErrors.InvalidAcl.With(
                $"The entry '{identity}' cannot be removed. To take its access away, use -Permission '---'.");
        }

        return new AclChange(type, id, isDefault, permission is null ? null : ParsePermission(permission));
    }

    /// <summary>An id alone means the entry that the list has for it, or else a user.</summary>
    public AclSubject SubjectIn(AccessList list, bool isDefault) =>
        new(isDefault, Type ?? list.Subjects.FirstOrDefault(subject => subject.Id == Id)?.Type ?? "user", Id);

    private static int ParsePermission(string text) => text.Length > 0 && PermissionPattern().IsMatch(text)
        ? text.Sum(letter => letter switch { 'r' or 'R' => 4, 'w' or 'W' => 2, 'x' or 'X' => 1, _ => 0 })
        : throw StorageErrors.InvalidAcl.With(
            $"'{text}' is not a permission. Write r, w and x in that order, such as r-x or rwx.");

    [GeneratedRegex(@"^[rR-]?[wW-]?[xX-]?\z")]
    private static partial Regex PermissionPattern();
}
