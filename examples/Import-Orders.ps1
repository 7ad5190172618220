# The README's pipeline. Run it in a copy of the folder samples.

Connect-SynapsePool -Path ./dw.duckdb
$null = Import-LakeCsv ./orders.csv |
    Assert-LakeRow -Unique id |
    Join-LakeRow (Import-LakeCsv ./regions.csv) city -Kind Left |
    Export-SynapseTable Orders -Mode Sync -Key id
Import-SynapseTable Orders | Show-LakeTable
