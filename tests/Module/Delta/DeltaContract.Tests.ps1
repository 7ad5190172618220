# A Delta table keeps the contract of the warehouses. DeltaRewrites.Tests.ps1 runs the part Rewrites.
#
# These do not apply, and stand under `if ($hasSql)` unless they are a whole part:
# - Attachments: a Delta table has no foreign keys and no triggers.
# - Modes, NoRows: -PreAction and -PostAction are SQL, and no engine is there to run it.
# - Reading, Filters: queries, parameters, masks, and names with a schema belong to a server.
# - Columns: Export-LakeDelta has no -ColumnType, and refuses rows that leave a column to its default.
#   Its own text has no length, so Evolve has none to widen.
# - Values: a seventh decimal is cut off with a warning, which Delta.Tests.ps1 checks.
# - LoadLog: the log lies in the table's folder, so it can't outlive a DROP, and nothing runs a TRUNCATE.

BeforeAll {
    . "$PSScriptRoot/../../Support/Warehouses.ps1"
    Set-Alias Export-TestTable Export-LakeDelta
    Set-Alias Import-TestTable Import-LakeDelta

    # This writes the commit that Spark's CREATE TABLE would.
    function New-TestTable([string] $Table, [string] $Columns) {
        $types = @{ int = 'integer'; smallint = 'short'; bigint = 'long'; real = 'float' }
        $fields = foreach ($column in $Columns -split ', ') {
            $name, $type, $constraint = $column -split ' ', 3
            $field = @{ name = $name; type = $types[$type] ?? $type; nullable = -not $constraint; metadata = @{} }
            if ($type -like 'varchar*') {
                $field.type, $field.metadata = 'string', @{ __CHAR_VARCHAR_TYPE_STRING = $type }
            }
            $field
        }
        $metadata = @{
            id               = "$(New-Guid)"
            format           = @{ provider = 'parquet'; options = @{} }
            schemaString     = ConvertTo-Json @{ type = 'struct'; fields = @($fields) } -Depth 9 -Compress
            partitionColumns = @()
            configuration    = @{}
        }
        $log = New-Item -ItemType Directory "$Table/_delta_log"
        @{ protocol = @{ minReaderVersion = 1; minWriterVersion = 2 } }, @{ metaData = $metadata } |
            ForEach-Object { ConvertTo-Json $_ -Depth 9 -Compress } |
            Set-Content "$log/00000000000000000000.json"
    }

    function Remove-TestTable([string] $Table) {
        Remove-Item -LiteralPath $Table -Recurse -Force
    }

    function Get-TestLoadId([string] $Table) {
        (Get-LakeDeltaHistory -LiteralPath $Table | Sort-Object Version | Where-Object LoadId).LoadId
    }
}

Describe 'A Delta table keeps the contract of' {
    BeforeEach {
        $table = Join-Path $TestDrive "t$(Get-Random)"
    }

    $hasSql = $false
    foreach ($part in 'Modes', 'Values', 'Columns', 'Reading', 'Filters', 'LoadLog', 'NoRows', 'Upserts', 'Sync', 'Parts', 'Versions') {
        . "$PSScriptRoot/../Warehouses/Contract/$part.ps1"
    }

    It 'a length that another engine declared, even with Evolve' {
        New-TestTable $table 'name varchar(2)'
        { @{ name = 'abc' } | Export-LakeDelta $table -Mode Append -SchemaChange Evolve } | Should -Throw -ErrorId 'ValueDoesNotFit,*'
        Get-TableText $table | Should -BeExactly ''
    }

    It 'its log, in which a file without rows waits until there is a table' {
        $file = Get-LakeItem (New-TestFile filtered.json '{"id":0}')
        $null = $file | Import-LakeJson | Where-Object id -GT 0 | Export-LakeDelta $table -Mode Append -SourceFile $file
        $table | Should -Not -Exist
        ($file | Select-LakeNewFile -DeltaPath $table -WarningAction Ignore).Name | Should -Be filtered.json
    }
}
