@{
    RootModule        = 'LakeEtl.psm1'
    ModuleVersion     = '1.0.0'
    GUID              = '6f0d3c0e-5b0b-4a53-9c57-1d2f8f6a7e41'
    Author            = 'The LakeEtl contributors'
    Copyright         = '(c) 2026 The LakeEtl contributors. MIT licence.'
    Description       = 'ETL as a plain pipeline: exact, typed rows from Azure Data Lake Storage, a folder or a database into Synapse, Fabric, SQL Server, Delta tables or an embedded DuckDB file.'
    FormatsToProcess  = 'LakeEtl.Format.ps1xml'
    FunctionsToExport = @()
    VariablesToExport = @()
    AliasesToExport   = 'Sort-LakeRow'

    # One list without @( ), which PowerShell reads faster at each import.
    CmdletsToExport   =
        'Connect-LakeAccount', 'Get-LakeAccount', 'Disconnect-LakeAccount',
        'New-LakeFileSystem', 'Get-LakeItem', 'Copy-LakeFile', 'Move-LakeItem', 'Remove-LakeItem', 'Get-LakeAcl', 'Set-LakeAcl',
        'Import-LakeAvro', 'Import-LakeDatabase',
        'Import-LakeJson', 'Import-LakeCsv', 'Import-LakeParquet', 'Export-LakeJson', 'Export-LakeCsv', 'Export-LakeParquet',
        'Import-LakeExcel', 'Export-LakeExcel',
        'Assert-LakeRow', 'Compare-LakeRow',
        'Join-LakeRow', 'Group-LakeRow', 'Invoke-LakeSort',
        'Import-LakeDelta', 'Export-LakeDelta', 'Get-LakeDeltaHistory', 'Optimize-LakeDelta',
        'Select-LakeRow', 'Select-LakeColumn', 'Rename-LakeColumn', 'Convert-LakeColumn', 'Add-LakeColumn', 'Expand-LakeColumn',
        'Merge-LakeColumn', 'Protect-LakeColumn', 'Checkpoint-LakeRow',
        'Invoke-LakeQuery', 'Show-LakeTable', 'Get-LakeSchema', 'Measure-LakeColumn',
        'Connect-SynapsePool', 'Get-SynapsePool', 'Disconnect-SynapsePool', 'Test-SynapsePool',
        'Export-SynapseTable', 'Import-SynapseTable', 'Get-SynapseTable', 'Invoke-SynapseQuery', 'Select-LakeNewFile', 'Get-SynapseLoad',
        'Connect-LakeCluster', 'New-LakeCluster', 'Get-LakeCluster', 'Start-LakeCluster', 'Stop-LakeCluster', 'Remove-LakeCluster'
    PrivateData       = @{
        PSData = @{
            Tags = 'ETL', 'Azure', 'DataLake', 'Synapse', 'Fabric', 'SQL', 'DuckDB', 'Delta', 'Parquet', 'JSON', 'CSV', 'Excel', 'Avro', 'PSEdition_Core', 'Windows', 'Linux', 'MacOS'
        }
    }
}
