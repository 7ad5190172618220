using LakeEtl.Engine.Storage.Access;

namespace LakeEtl.Commands.Lake;

[Cmdlet(VerbsCommon.Get, "LakeAcl", DefaultParameterSetName = nameof(Path))]
[OutputType(typeof(LakeAclEntry))]
public sealed class GetLakeAcl : ItemCmdlet
{
    private const int RequestsAhead = 8;

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Identity { get; set; }

    [Parameter]
    public SwitchParameter Default { get; set; }

    protected override void Process()
    {
        AclChange? wanted = Identity is null ? null : AclChange.Parse(Identity, "---", Default);
        foreach (LakeEntry match in Patterns().SelectMany(Matches))
        {
            var access = new AccessControl(match.Path, Run);
            IEnumerable<LakeEntry> below = Recurse && match.IsDirectory
                ? match.Path.Storage.List(match.Path.Key, recursive: true, Cancellation)
                : [];
            IEnumerable<(LakePath, AccessList)> lists = below.Prepend(match)
                .SelectInOrder(entry => (entry.Path, access.Read(entry.Path, Cancellation)), Run, RequestsAhead);
            foreach ((LakePath path, AccessList list) in lists)
            {
                IEnumerable<AclSubject> subjects = list.Subjects
                    .Where(subject => !Default || subject.IsDefault)
                    .Where(subject => wanted is null || subject == wanted.SubjectIn(list, subject.IsDefault));
                WriteObject(
                    subjects.Select(subject => LakeObjects.AclEntry(path, list, subject)), enumerateCollection: true);
            }
        }
    }
}
