<#
.SYNOPSIS
An Azure Automation runbook that copies a database's new and changed orders into a table.

.DESCRIPTION
The watermark is the newest time in the table itself, so it can't get ahead of the rows. Each run starts a little
before it. That catches rows which share the last timestamp, and those of a transaction that committed late. The upsert
makes it harmless to read a row twice. Orders that the source deletes stay; -Mode Sync on the whole table removes them.

The encrypted Automation variable OrdersConnection holds the source's ODBC connection string.
#>
[CmdletBinding()]
param(
    # Such as contoso.sql.azuresynapse.net
    [Parameter(Mandatory)] [string] $Server,

    [Parameter(Mandatory)] [string] $Database,

    [string] $Table = 'Orders',

    # Longer than any transaction in the source.
    [int] $OverlapMinutes = 10
)

$ErrorActionPreference = 'Stop'

Connect-SynapsePool -Server $Server -Database $Database -ManagedIdentity
$source = New-Object System.Data.Odbc.OdbcConnection (Get-AutomationVariable -Name OrdersConnection)

$watermark = if (Get-SynapseTable $Table -ErrorAction Ignore) {
    (Import-SynapseTable -Query "SELECT MAX(modified) AS newest FROM $Table").newest
}

$query = 'SELECT id, customer, total, modified FROM orders'
$parameters = @{}
if ($watermark) {
    $query += ' WHERE modified >= @from'

    # Whole seconds mean the same to every database and type of column.
    $fraction = $watermark.Ticks % [timespan]::TicksPerSecond
    $parameters.from = $watermark.AddTicks(-$fraction).AddMinutes(-$OverlapMinutes)
}

# With -Latest, a slow run can't put an older version over that of a later run.
Import-LakeDatabase $source $query -Parameter $parameters |
    Convert-LakeColumn modified timestamp |
    Export-SynapseTable $Table -Mode Upsert -Key id -Latest modified -SchemaChange Evolve
