Context 'A condition or a measure' {
    BeforeAll {
        . $PSScriptRoot/../../../Support/RandomConditions.ps1
        $filtered = $warehouse ? (New-TableName) : (Join-Path $TestDrive filtered)
        New-ConditionRow | Export-TestTable $filtered 3>$null
    }

    It 'gives the rows of Where-Object for random conditions' {
        Find-FilterMismatch "Import-TestTable $(ConvertTo-Literal $filtered)" -Count 10 -Seed "$($warehouse.Dialect)".Length | Should -BeNullOrEmpty
    }

    It 'filters the first rows, when the import has -First' {
        Import-TestTable $filtered -First 0 | Select-LakeRow { $_.id -ge 0 } | Should -BeNullOrEmpty
    }

    It 'measures a table as it measures its rows' {
        $expected = @(Import-TestTable $filtered) | Measure-LakeColumn | ConvertTo-Json
        $VerbosePreference = 'Continue'

        $output = & { Import-TestTable $filtered | Measure-LakeColumn } 4>&1

        $messages, $measures = $output.Where({ $_ -is [Management.Automation.VerboseRecord] }, 'Split')
        $measures | ConvertTo-Json | Should -BeExactly $expected
        if ($warehouse) {
            "$messages" | Should -Match 'measured 13 of 13 columns'
        }
    }

    if ($hasSql) {
        It 'reaches the server as a WHERE with parameters, from <_>' -ForEach 'Select-LakeRow', 'Where-Object' {
            $pipeline = "Import-SynapseTable $filtered | $_ { `$_.s -eq 'paid' -and `$_.id -lt 10 }"
            $VerbosePreference = 'Continue'

            $output = & ([scriptblock]::Create($pipeline)) 4>&1

            $messages, $rows = $output.Where({ $_ -is [Management.Automation.VerboseRecord] }, 'Split')
            $rows.id | Sort-Object | Should -Be 7, 8, 9
            "$messages" | Should -Match 'WHERE.*filter0.*filter1'
            "$messages" | Should -Not -Match 'paid|instead'
        }

        It 'is not left to a server that masks a column' {
            if ($warehouse.Dialect -ne 'SqlServer' -or -not $warehouse.Database) {
                Set-ItResult -Skipped -Because 'one engine that has masks is enough'
            }
            Invoke-SynapseQuery "CREATE TABLE $table (id int MASKED WITH (FUNCTION = 'default()')); INSERT INTO $table VALUES (5)"

            $output = & { $VerbosePreference = 'Continue'; Import-SynapseTable $table | Select-LakeRow { $_.id -eq 0 } } 4>&1

            "$output" | Should -Not -Match 'filter0'
        }
    }
}
