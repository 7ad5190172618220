using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <summary>
/// A load without rows runs no action and uses up no load id, unless it allows that: a feed that is late looks just the
/// same, and its real load must not be skipped.
/// </summary>
internal static class EmptyLoad
{
    public static LoadSkip Skip { get; } =
        new("There are no rows, so no action ran and no load id was used. To run and record the load anyway, add -AllowEmpty.");

    /// <summary>
    /// An Overwrite or Sync keeps its id: it is skipped for that, or else refused for having no rows.
    /// </summary>
    public static bool IsHeldBack(LoadRequest request) =>
        !request.AllowEmpty && (request.HasActions || (request.LoadId is not null && !request.Effect.DeletesRows));

    /// <summary>Gives the load that still records the files, and creates a table for a header.</summary>
    public static LoadRequest WhatRemainsOf(LoadRequest request, LakeSchema columns) => request with
    {
        // The actions may be what drops or defines the table, so without them it is neither created nor refused.
        Input = new EmptyFrame(request.HasActions ? LakeSchema.Empty : columns),
        Mode = request is { HasActions: true, Effect.IfExists: IfExists.Refuse } ? SaveMode.Append : request.Mode,
        PreActions = [],
        PostActions = [],
        LoadId = request.Effect.DeletesRows ? request.LoadId : null,
    };

    private sealed class EmptyFrame(LakeSchema columns) : SourceFrame
    {
        public override string ToString() => "empty";

        protected override BatchStream OpenCore(ReadRequest request, RunContext context) => new(columns, []);
    }
}
