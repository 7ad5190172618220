namespace LakeEtl.Engine.Formats.Export;

/// <summary>What an export's file or folder is about to hold.</summary>
/// <param name="NewFolders">The names of the <c>key=value</c> folders that get new files, at any depth.</param>
/// <param name="StayingFiles">The data files that are already there, and are not replaced.</param>
public sealed record ExportFiles(LakePath Path, IEnumerable<string> NewFolders, IReadOnlyList<SourceFile> StayingFiles);
