# The live check, with the test servers in the place of a user's own.
BeforeAll {
    . "$PSScriptRoot/../../Support/Warehouses.ps1"
    $sql, $dfs = (Start-TdsServer), (Start-DfsServer)
    $database = New-TdsDatabase $sql -Engine Dedicated
    Add-TdsStorageAccount $sql -Name contoso -BlobEndpoint $dfs.Endpoint -Key $dfs.AccountKey -Hierarchical
    $staging = 'abfss://tmp@contoso.dfs.core.windows.net/staging'
    Connect-LakeAccount -ConnectionString $dfs.ConnectionString
    New-LakeFileSystem abfss://tmp@contoso.dfs.core.windows.net
    Copy-LakeFile (New-TestFile payroll.json '{}') "$staging/"
    Invoke-TdsQuery $database 'CREATE TABLE payroll (id int); INSERT INTO payroll VALUES (7)'
}

AfterAll {
    Disconnect-LakeAccount
    Stop-StorageServer $dfs
    Stop-TdsServer $sql
}

Describe 'The live check' {
    It 'reports what passed and failed without a secret or a name, and leaves only what it found' {
        Add-TdsFault $database -Action Fail -Pattern 'SWITCH TO' -ErrorNumber 4953 -Message 'See payroll'
        $only = 'Sql.SWITCH*', 'Sql.The catalog*', 'Staging.Copy keeps*', 'Staging.*plain bytes', 'Storage.A folder is moved*',
            'Contract.reading.*spelling*', 'Contract.*skips a load*'
        $environment = @{ LAKEETL_TEST_SQL = $database.ConnectionString; LAKEETL_TEST_STORAGE = $dfs.ConnectionString }

        # In a process of its own, since it runs Pester.
        $output = Invoke-PowerShellProcess -Environment $environment @"
`$check = $(ConvertTo-Literal "$RepositoryRoot/tests/Live/Invoke-LiveCheck.ps1")
`$totals = & `$check -StagingPath $staging -Only '$($only -join "','")' -ReportPath $(ConvertTo-Literal "$TestDrive/report.md")
"totals `$(`$totals.Passed) `$(`$totals.Failed)"
"@

        $output[-1] | Should -Be 'totals 11 1'
        $report = Get-Content "$TestDrive/report.md"
        $report | Should -Contain '- Contract suite: 2 passed, 0 failed, 0 skipped'
        $report | Should -Contain '| Staging | COPY INTO reads Parquet with plain bytes | No |  |'
        $report | Should -Contain '| Sql | The catalog has HAS_PERMS_BY_NAME | No |  |'
        $report | Should -Contain '| Sql | The catalog has sys.security_predicates | Yes |  |'
        "$report" | Should -BeLike '*SWITCH replaces a whole table | Failed | QueryFailed, error 4953 at Sql.ps1:*'
        foreach ($private in $dfs.AccountKey, $database.Password) {
            "$report $output".Contains($private) | Should -BeFalse
        }
        "$report" | Should -Not -Match "payroll|contoso|127\.0\.0\.1|$($database.Name)"

        (Invoke-TdsQuery $database 'SELECT name FROM sys.objects').name | Should -Be payroll
        (Invoke-TdsQuery $database 'SELECT name FROM sys.schemas').Where{ $_.name -like 'lakeetl*' } | Should -BeNullOrEmpty
        (Get-TdsStatement $database).Text -match 'payroll|\bdbo\]?\.' | Should -BeNullOrEmpty
        (Get-LakeItem $staging -Recurse).Name | Should -Be payroll.json
    }

    It "cleans up after a killed check, and won't start where it would remove a dead load's tables" {
        $name, $dead = 'lakeetl_verify_0123456789ab', 'lakeetl_20260101000000_0123456789abcdef_state'
        "CREATE SCHEMA $name", "CREATE TABLE $name.t (id int)", "CREATE VIEW $name.v AS SELECT id FROM $name.t",
        "CREATE TABLE $dead (id int)" | ForEach-Object { Invoke-TdsQuery $database $_ }
        Set-TdsDatabase $database -AgeObjectsBy 2.00:00:00
        Copy-LakeFile "$TestDrive/payroll.json" "$staging/$name/"
        $check = "$RepositoryRoot/tests/Live/Invoke-LiveCheck.ps1"
        $saved = $env:LAKEETL_TEST_SQL, $env:LAKEETL_TEST_STORAGE
        $env:LAKEETL_TEST_SQL, $env:LAKEETL_TEST_STORAGE = $database.ConnectionString, $dfs.ConnectionString
        try {
            { & $check -StagingPath $staging } | Should -Throw '*interrupted load*'
            { & $check -CleanUp dbo } | Should -Throw '*CleanUp*'
            $null = & $check -StagingPath $staging -CleanUp $name
        }
        finally {
            $env:LAKEETL_TEST_SQL, $env:LAKEETL_TEST_STORAGE = $saved
            Disconnect-SynapsePool
        }

        (Invoke-TdsQuery $database 'SELECT name FROM sys.objects ORDER BY name').name | Should -Be $dead, payroll
        (Get-LakeItem $staging -Recurse).Name | Should -Be payroll.json
    }
}
