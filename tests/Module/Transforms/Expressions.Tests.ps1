BeforeAll {
    . $PSScriptRoot/../../Support/Common.ps1
    . $PSScriptRoot/../../Support/RandomConditions.ps1
    . $PSScriptRoot/../../Support/RandomExpressions.ps1

    $path = "$TestDrive/awkward.parquet"
    Export-ExpressionRow $path
    $rows = Import-LakeParquet $path
    $forms = $ExpressionForms.Values | ForEach-Object { $_ }

    # What -Verbose says of the parts and rows that PowerShell has to run.
    function Get-SlowPart([scriptblock] $Pipeline) {
        $VerbosePreference = 'Continue'
        @(& $Pipeline 4>&1).Where{ $_ -is [Management.Automation.VerboseRecord] }.ForEach('Message') -match 'row by row'
    }
}

Describe 'Everyday expressions' {
    # Each culture takes a third of the forms as they are, and all of those that may depend on it.
    It 'give the results and errors of PowerShell in <Culture>' -ForEach @(
        @{ Culture = 'en-US'; Seed = 0 }
        @{ Culture = 'tr-TR'; Seed = 1 }
        @{ Culture = 'cs-CZ'; Seed = 2 }
    ) {
        $random = New-ConditionRandom $Seed
        $own = 0..($forms.Count - 1) | Where-Object { $_ % 3 -eq $Seed -or $forms[$_] -match 'Upper|Lower|With|IndexOf' }
        $before, [cultureinfo]::CurrentCulture = [cultureinfo]::CurrentCulture, $Culture
        try {
            $mismatches = foreach ($turn in 1..($env:LAKEETL_TEST_CONDITIONS ?? 1)) {
                @(
                    $forms[$own] | ForEach-Object { Expand-ExpressionForm $random $_ -Depth 0 }
                    1..20 | ForEach-Object { Expand-ExpressionForm $random (Get-Pick $random $forms) -Depth 2 }
                ) | ForEach-Object { Find-ExpressionMismatch $path $rows $_ }
            }
        }
        finally {
            [cultureinfo]::CurrentCulture = $before
        }

        $mismatches | Should -BeNullOrEmpty
    }

    It 'run on batches in every form' {
        $random = New-ConditionRandom 3
        $slow = foreach ($form in $forms) {
            $block = [scriptblock]::Create((Expand-ExpressionForm $random $form -Depth 0))
            Get-SlowPart { Import-LakeParquet $path | Select-LakeRow { $_.id -lt 0 } | Add-LakeColumn added $block }
        }

        $slow | Should -BeNullOrEmpty
    }

    It 'leave no row to PowerShell in { <_> }' -ForEach @(
        '$_.s?.Trim()?.ToUpper()'
        'if ($_.s.Length -gt 2) { $_.s.Substring(2) } else { $_.n }'
        '$names[$_.s ?? ""] ?? "unknown"'
        '(($_.ts ?? $utc) - $utc).TotalDays'
        '[math]::Round($_.m ?? 0, 1)'
    ) {
        $block = [scriptblock]::Create($_)

        Get-SlowPart { Import-LakeParquet $path | Add-LakeColumn added $block } | Should -BeNullOrEmpty
    }

    It 'leave only the rows in doubt to PowerShell' {
        Get-SlowPart { Import-LakeParquet $path -First 5 | Add-LakeColumn added { $mixed[$_.s] } 3>$null } |
            Should -BeLike '*for 1 of 5 rows*'
    }

    It 'run row by row, with the same results, for { <_> }' -ForEach @(
        'if ($_.b) { 1 } else { "x" }'
        '$(if ($_.b) { $_.s }) -replace "^", "x"'
        'switch ($_.s) { a { 1 } A { 2 } }'
        'switch -Wildcard ($_.s) { a* { 1 } }'
        'if ($_.s -match "(a)") { $Matches[1] }'
        '[math]::Max($_.d, ([int]$_.b))'
        '$ordered[$_.i]'
        '$_.s.Split(",")'
        '$_.ts.DayOfWeek'
    ) {
        $block = [scriptblock]::Create($_)

        Find-ExpressionMismatch $path $rows $_ | Should -BeNullOrEmpty
        Get-SlowPart { Import-LakeParquet $path -First 1 | Add-LakeColumn added $block } | Should -BeLike '*because*'
    }

    It 'obey strict mode' {
        Set-StrictMode -Version 3

        { Import-LakeParquet $path -First 3 | Add-LakeColumn added { $_.s.Split(',')[1] } } | Should -Throw 'Row 1,*'
        { Import-LakeParquet $path | Add-LakeColumn added { $_.ts.Date } } | Should -Throw 'Row 5,*'
    }

    It 'see a table that a later block fills' {
        $seen = @{}

        $found = Import-LakeParquet $path -First 3 | Add-LakeColumn before { $seen[[string]($_.id - 1)] } |
            ForEach-Object { $seen["$($_.id)"] = "row $($_.id)"; $_.before }

        $found | Should -Be $null, 'row 0', 'row 1'
    }

    It 'remember that a chosen value has lost its spelling' {
        $file = New-TestFile spelt.csv 'id,v', '1,3.10'
        $prices = @{ 1L = (Import-LakeCsv $file).v }

        foreach ($block in { $_.v ?? 0 }, { $prices[$_.id] }) {
            { Import-LakeCsv $file | Add-LakeColumn copy $block | Convert-LakeColumn copy string } |
                Should -Throw -ErrorId 'SpellingLost,*'
        }
    }

    It 'let a source skip no row that would fail' {
        { Import-LakeParquet $path | Select-LakeRow { $_.s.Trim() -and $_.id -gt 100 } -ErrorAction Stop } |
            Should -Throw '*null-valued*'
    }
}
