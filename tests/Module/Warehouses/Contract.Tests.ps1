# What every warehouse must do. tests/Support/Warehouses.ps1 says how to run it on a server of your own.

BeforeDiscovery {
    . "$PSScriptRoot/../../Support/Warehouses.ps1"
}

BeforeAll {
    . "$PSScriptRoot/../../Support/Warehouses.ps1"
    $servers = @{}
}

AfterAll {
    Stop-TestServer $servers
}

Describe 'The <_> warehouse' -ForEach @(Get-TestEngine) {
    BeforeAll {
        $warehouse = Connect-TestWarehouse $_ $TestDrive $servers
        $prefix = "contract_$([guid]::NewGuid().ToString('N').Substring(0, 8))_"
        $tables = [Collections.Generic.List[string]]::new()

        function New-TableName([string] $Suffix) {
            $tables.Add("$prefix$($tables.Count)$Suffix")
            if (-not $warehouse.Schema) {
                return $tables[-1]
            }
            "$($warehouse.Schema).$($Suffix -match '\W' ? (Format-SqlName $tables[-1]) : $tables[-1])"
        }
    }

    BeforeEach {
        $table = New-TableName
    }

    AfterAll {
        if (-not $warehouse.Database -and -not $warehouse.Schema -and $warehouse.Dialect -ne 'Embedded') {
            # A table that refers to another has the longer name, and must go first.
            $own = @(Invoke-SynapseQuery 'SELECT name FROM sys.tables') | Where-Object name -Like "$prefix*"
            foreach ($row in $own | Sort-Object { $_.name.Length } -Descending) {
                Invoke-SynapseQuery "DROP TABLE $(Format-SqlName $row.name)"
            }
        }
    }

    $hasSql = $true
    foreach ($part in 'Modes', 'Values', 'Columns', 'Reading', 'Filters', 'LoadLog', 'NoRows', 'Upserts', 'Sync', 'Parts', 'Versions', 'Rewrites') {
        . "$PSScriptRoot/Contract/$part.ps1"
    }

    if ($_ -in 'SqlServer', 'Live') {
        . "$PSScriptRoot/Contract/Attachments.ps1"
    }
}
