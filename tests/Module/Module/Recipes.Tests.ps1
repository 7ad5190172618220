# Runs the README and docs/recipes.md as they are written, and checks what the text says of them.

BeforeAll {
    . "$PSScriptRoot/../../Support/Common.ps1"

    function Get-CodeBlock([string] $Text, [string] $Language = 'powershell') {
        [regex]::Matches($Text.ReplaceLineEndings("`n"), "(?s)``````$Language\n(.*?)``````") | ForEach-Object { $_.Groups[1].Value.TrimEnd() }
    }

    $start, $sections = (Get-Content -Raw "$RepositoryRoot/docs/recipes.md") -split '(?m)^## '
    $recipes = [ordered]@{}
    $sections | ForEach-Object { $recipes[($_ -split '\r?\n')[0]] = Get-CodeBlock $_ }
    $tried = [Collections.Generic.List[string]]::new()

    function Invoke-Recipe([string] $Title) {
        $tried.Add($Title)
        $ErrorActionPreference = 'Stop'
        & ([scriptblock]::Create($recipes[$Title]))
    }

    $null = New-Item "$TestDrive/examples" -ItemType Directory
    Copy-Item "$RepositoryRoot/examples/samples" "$TestDrive/examples" -Recurse
    Push-Location $TestDrive
}

AfterAll {
    Get-SynapsePool | Disconnect-SynapsePool
    Pop-Location
}

Describe 'The README' {
    It 'shows the pipeline of the demo, and its real output' {
        $readme = Get-Content -Raw "$RepositoryRoot/README.md"
        (Get-Content -Raw "$RepositoryRoot/examples/Import-Orders.ps1").Contains((Get-CodeBlock $readme)) | Should -BeTrue
        Set-Location (Copy-Item "$TestDrive/examples/samples" "$TestDrive/readme" -Recurse -PassThru)[0]
        $output = & ([scriptblock]::Create((Get-CodeBlock $readme))) | Out-String
        $output.ReplaceLineEndings("`n").TrimEnd() | Should -BeExactly (Get-CodeBlock $readme text)
    }
}

Describe 'The recipe' {
    BeforeAll {
        Set-Location $TestDrive
        . ([scriptblock]::Create((Get-CodeBlock $start)))
    }

    It 'See what a file holds' {
        (Invoke-Recipe 'See what a file holds').Type | Should -Be long, date, string, string, double
    }

    It 'Excel to a table' {
        $null = Invoke-Recipe 'Excel to a table'
        (Import-SynapseTable Products).sku | Should -BeExactly '0042', '0107'
    }

    It 'A REST API to a table' {
        # As the real command does, it writes each page as one array.
        function Invoke-RestMethod {
            [CmdletBinding()] param([string] $Uri, [switch] $FollowRelLink)
            foreach ($page in $pages) {
                $page ? (, (ConvertFrom-Json $page -NoEnumerate)) : (Write-Error 'The page failed.')
            }
        }

        $pages = '[{"name":"v2","commit":{"sha":"b"},"node_id":"x"},{"name":"v1","commit":{"sha":"a"}}]', '[{"name":"v0","commit":{"sha":"0"}}]'
        $null = Invoke-Recipe 'A REST API to a table'
        $pages[1] = ''
        { Invoke-Recipe 'A REST API to a table' } | Should -Throw 'The page failed.'
        (Import-SynapseTable Tags).commit_sha | Sort-Object | Should -Be '0', a, b
    }

    It 'Azure logs to Parquet' {
        Invoke-Recipe 'Azure logs to Parquet'
        $row = Import-LakeParquet ./logs-parquet/category=StorageWrite | Where-Object properties_requestBodySize
        "$($row.y) $($row.m) $($row.time.ToString('u'))" | Should -Be '2026 02 2026-02-28 09:01:11Z'
    }

    It 'Who has not signed in' {
        Invoke-Recipe 'Who has not signed in'
        $rows = Import-LakeExcel ./stale.xlsx
        $rows.Name | Should -Be 'Bo Lind', 'Cem Acar', 'Ada Berg'
        $rows[2].createdDateTime_maximum | Should -Be '2026-02-28T09:15:00Z'
    }

    It 'Sign-ins that HR doesn''t know' {
        $row = Invoke-Recipe 'Sign-ins that HR doesn''t know'
        "$($row.userPrincipalName) $($row.Teams)" | Should -Be 'left.in.2025@example.com 1'
    }

    It 'Sales against budget' {
        (Invoke-Recipe 'Sales against budget').ForEach{ "$($_.region) $($_.gap)" } | Should -Be 'North -400.00', 'West -90.11', 'East 162.50'
    }

    It 'A nightly sync' {
        Invoke-Recipe 'A nightly sync' | Out-String | Should -Match '4 +0 +0'
    }

    It 'Reload one day' {
        (Invoke-Recipe 'Reload one day').RowsDeleted | Should -Be 2
        (Import-SynapseTable Orders).Count | Should -Be 4
    }

    It 'Load each new file once' {
        (1, 2 | ForEach-Object { Invoke-Recipe 'Load each new file once' }).RowsWritten | Should -Be 3, 0
    }

    It 'A Delta table to a report' {
        Invoke-Recipe 'A Delta table to a report'
        (Import-LakeExcel ./report.xlsx).calls | Should -Be 1, 2
    }

    It 'Compare two tables' {
        $difference = Invoke-Recipe 'Compare two tables'
        "$($difference.Change) $($difference.Before.amount) $($difference.After.amount)" | Should -Be 'Changed 89.9 90'
    }

    It 'Find the bad rows' {
        $null = Invoke-Recipe 'Find the bad rows' 3>$null
        (Import-SynapseTable Returns).id | Should -Be 1
        (Get-Content ./rejects.json).Count | Should -Be 3
    }

    It 'Processes to a table' {
        $null = Invoke-Recipe 'Processes to a table'
        (Import-SynapseTable Processes).Id | Should -Contain $PID
    }

    It 'Test a runbook' {
        $tried.Add('Test a runbook')
        $modules = (Get-Module Pester).Path, $ModulePath | ForEach-Object { ConvertTo-Literal $_ }
        $script = "Import-Module $($modules -join ', '); Set-Location $(ConvertTo-Literal $PWD); $($recipes['Test a runbook']) -PassThru -Output None | ForEach-Object PassedCount"
        Invoke-PowerShellProcess $script | Should -Be 1
    }

    It 'is none that these tests leave out' {
        $recipes.Keys | Where-Object { $_ -notin $tried } | Should -BeNullOrEmpty
    }
}
