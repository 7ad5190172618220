namespace LakeEtl.Engine.Tables;

/// <summary>This is a user's table or view, as its database's catalog has it.</summary>
public sealed record TableDescription(TableName Name, bool IsView, IReadOnlyList<TableColumn> Columns);
