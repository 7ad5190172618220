using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Warehouses;

/// <summary>These are a runspace's warehouse connections. The newest is the default.</summary>
internal sealed class PoolList : IDisposable
{
    private readonly List<SynapsePool> _pools = [];

    public static PoolList Current => PerRunspace.Get<PoolList>();

    public IReadOnlyList<SynapsePool> Pools => [.. _pools];

    /// <summary>
    /// Gives the warehouse that a -Pool argument means: a connection, its name, or null for the default.
    /// </summary>
    public static IWarehouse Resolve(object? pool) =>
        Current.Find(pool) is var found && found.Warehouse is IWarehouse warehouse
            ? warehouse
            : throw WarehouseErrors.NotConnected.With(
                $"The connection to {found.Name} was closed. Run Connect-SynapsePool again.");

    /// <summary>
    /// Makes the warehouse the default. It takes the place of one with the same name, which stays usable for whoever
    /// holds it.
    /// </summary>
    public SynapsePool Add(IWarehouse warehouse)
    {
        WarehouseInfo info = warehouse.Info;
        var pool = new SynapsePool(warehouse)
        {
            Name = info.Name,
            Engine = info.Engine,
            Server = info.Server,
            Database = info.Database,
            Path = info.Path,
            StagingPath = info.StagingPath?.Address,
            IsDefault = true,
        };
        _pools.ForEach(other => other.IsDefault = false);
        _pools.RemoveAll(other => other.Name == pool.Name);
        _pools.Add(pool);
        return pool;
    }

    public SynapsePool Find(object? pool) => Arguments.Unwrap(pool) switch
    {
        SynapsePool given => given,
        null => _pools.Find(other => other.IsDefault) ?? throw WarehouseErrors.NotConnected.With(_pools.Count == 0
            ? "No warehouse is connected. Run Connect-SynapsePool first; 'Connect-SynapsePool -Path ./dw.duckdb' needs no server."
            : "The default warehouse was disconnected. Run Connect-SynapsePool, or name one of Get-SynapsePool with -Pool."),
        string name when _pools.FindAll(other => IsNamed(other, name)) is [SynapsePool only] => only,

        // The argument is not repeated, since it could be a connection string.
        _ => throw WarehouseErrors.NotConnected.With(
            "-Pool takes a connection from Connect-SynapsePool -PassThru, or the name of exactly one. "
            + $"Connected: {(_pools.Count == 0 ? "none" : string.Join(", ", _pools))}."),
    };

    /// <summary>
    /// No other connection becomes the default, so that a load never lands in a warehouse by accident.
    /// </summary>
    public void Remove(SynapsePool pool)
    {
        _pools.Remove(pool);
        (pool.Warehouse as IWarehouse)?.Dispose();
        (pool.Warehouse, pool.IsDefault) = (null, false);
    }

    public void Dispose() => Array.ForEach([.. _pools], Remove);

    private static bool IsNamed(SynapsePool pool, string name) =>
        name.Equals(pool.Name, StringComparison.OrdinalIgnoreCase)
        || name.Equals(pool.Database ?? Path.GetFileName(pool.Path), StringComparison.OrdinalIgnoreCase);
}
