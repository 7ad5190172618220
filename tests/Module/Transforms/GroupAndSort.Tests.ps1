BeforeAll {
    . "$PSScriptRoot/../../Support/Warehouses.ps1"

    filter Format-Row {
        $_.PSObject.Properties.ForEach{ "$($_.Name)=$($_.Value)" } -join ' '
    }

    $sales = New-Row 'city,month,n' 'Köln,Jan,1' 'Bonn,Feb,2' 'KÖLN,JAN,3' 'NULL,NULL,NULL' 'Köln,Feb,NULL'
}

Describe 'Group-LakeRow' {
    It 'keeps a sum of whole numbers a long while it fits' {
        (@{ n = 1 }, @{ n = 2 } | Group-LakeRow -Sum n | Get-LakeSchema).Type | Should -Be long, long
        (@{ n = [long]::MaxValue }, @{ n = 2 } | Group-LakeRow -Sum n).n_sum | Should -BeExactly 9223372036854775809d
    }

    It 'refuses a sum of more than 38 digits, also where it would wrap around' -ForEach 2, 4 {
        $rows = @(@{ n = '9' * 38 }) * $_ | Convert-LakeColumn n 'decimal(38,0)' -AsFrame
        { $rows | Group-LakeRow -Sum n } | Should -Throw "*'n'*38 digits*" -ErrorId 'ValueDoesNotFit,*'
    }

    It 'has one group without a column, even for no rows' {
        $sales | Group-LakeRow -Sum n -Average n | Format-Row | Should -BeExactly 'Count=5 n_sum=6 n_average=2'
        @() | Group-LakeRow -Sum n -Distinct n | Format-Row | Should -BeExactly 'Count=0 n_sum= n_distinct=0'
        @() | Group-LakeRow city -Sum n | Should -BeNullOrEmpty
    }

    It 'pivots the count, or one aggregate' {
        $sales | Group-LakeRow city -Pivot month | Format-Row |
            Should -BeExactly 'city=Köln Jan=2 Feb=1 null=0', 'city=Bonn Jan=0 Feb=1 null=0', 'city= Jan=0 Feb=0 null=1'
        $sales | Group-LakeRow -Pivot month -List n | Format-Row | Should -BeExactly 'Jan=1 3 Feb=2 null='
        { $sales | Group-LakeRow city -Pivot month -Sum n -Maximum n } | Should -Throw '*n_sum*n_maximum*' -ErrorId 'InvalidPivot,*'
    }

    It 'names the column and the fix for <Arguments.Keys>' -ForEach @(
        @{ Arguments = @{ Sum = 'text' }; Id = 'NotANumber'; Message = "*'text' is string*Convert-LakeColumn*" }
        @{ Arguments = @{ Average = 'day' }; Id = 'NotANumber'; Message = "*'day' is timestamp*" }
        @{ Arguments = @{ Column = 'tags' }; Id = 'KeyNotComparable'; Message = "*'tags'*Expand-LakeColumn*" }
        @{ Arguments = @{ Maximum = 'user' }; Id = 'KeyNotComparable'; Message = "*'user.id'*" }
        @{ Arguments = @{ List = 'txet' }; Id = 'UnknownColumn'; Message = "*'txet'*text*" }
    ) {
        $row = @{ text = '5'; day = [datetime]::Today; tags = 1, 2; user = @{ id = 1 } }
        { $row | Group-LakeRow @Arguments } | Should -Throw $Message -ErrorId "$Id,*"
    }

    It 'says how to group by a column that is named as one of its own' {
        { $sales | Group-LakeRow city | Group-LakeRow count } |
            Should -Throw "*'Count'*Rename-LakeColumn*" -ErrorId 'DuplicateColumn,*'
    }

    It 'refuses a pivot past the limit on columns' {
        $file = New-TestFile many.csv (@('id') + 1..10001)
        { Import-LakeCsv $file | Group-LakeRow -Pivot id } | Should -Throw "*'id'*10,000*" -ErrorId 'LimitExceeded,*'
    }

    It 'takes a column that has only nulls for one without sums' {
        @{ k = 1; n = $null } | Group-LakeRow k -Sum n | Format-Row | Should -BeExactly 'k=1 Count=1 n_sum='
    }

    It 'takes paths and wildcards' {
        [pscustomobject]@{ at = @{ city = 'Bonn'; n = 2 }; a1 = 1; a2 = 5 } | Group-LakeRow at.city -Sum at.n, 'a[12]' | Format-Row |
            Should -BeExactly 'at_city=Bonn Count=1 at_n_sum=2 a1_sum=1 a2_sum=5'
    }

    It 'counts distinct values and gathers lists that outgrow its memory' {
        $file = New-TestFile values.csv (@('k,v') + (1..30000).ForEach{ "$($_ % 2),v$($_ % 20000)" })
        $usual, $env:LAKEETL_HOST_MEMORY_MB = $env:LAKEETL_HOST_MEMORY_MB, 1
        try { $groups = Import-LakeCsv $file | Group-LakeRow k -Distinct v -List v }
        finally { $env:LAKEETL_HOST_MEMORY_MB = $usual }
        $groups.v_distinct | Should -Be 10000, 10000
        "$($groups[1].v_list)" | Should -Be "$((1..15000).ForEach{ "v$(2 * $_ % 20000)" })"
    }

    It 'keeps the first spelling under a later filter that tells spellings apart' {
        $null = $sales | Export-LakeParquet "$TestDrive/sales.parquet"
        Import-LakeParquet "$TestDrive/sales.parquet" | Group-LakeRow city | Select-LakeRow { $_.city -ceq 'Köln' } | Format-Row |
            Should -BeExactly 'city=Köln Count=3'
    }
}

Describe 'A key such as 3.10' {
    It 'is compared as a number, and reaches a CSV file as it was written, after <Step>' -ForEach @(
        @{ Step = 'Sort-LakeRow k'; Lines = 'k,n', '3.10,2', '3.1,3', '10.0,1' }
        @{ Step = 'Select-LakeRow -Unique k'; Lines = 'k,n', '10.0,1', '3.10,2' }
        @{ Step = 'Group-LakeRow k -Sum n'; Lines = 'k,Count,n_sum', '10.0,1,1', '3.10,2,5' }
        @{ Step = 'Group-LakeRow -Pivot k'; Lines = '10.0,3.10', '1,2' }
        @{ Step = 'Join-LakeRow @{ k = 3.1 } k'; Lines = 'k,n', '3.10,2', '3.1,3' }
    ) {
        $file = New-TestFile sections.csv 'k,n', '10.0,1', '3.10,2', '3.1,3'
        & ([scriptblock]::Create("Import-LakeCsv `$file | $Step | Export-LakeCsv `$TestDrive/out.csv -Mode Overwrite"))
        Get-Content "$TestDrive/out.csv" | Should -BeExactly $Lines
    }
}

Describe 'Sort-LakeRow' {
    It 'never orders objects by their text unsaid' {
        $rows = '1.10', '1.9' | ForEach-Object { @{ v = [version]$_; took = [timespan]::FromDays(2); day = [DayOfWeek]::Friday } }
        { $rows | Sort-LakeRow v } | Should -Throw "*'v'*Version*Sort-Object*" -ErrorId 'KeyNotComparable,*'
        { $rows | Group-LakeRow -Maximum took } | Should -Throw "*'took'*TimeSpan*" -ErrorId 'KeyNotComparable,*'
        $null = $rows | Sort-LakeRow day -WarningVariable said 3>$null
        $said | Should -BeLike "*'day'*by name*"
    }

    It 'is an alias, so that the module imports without a warning' {
        (Get-Alias Sort-LakeRow).ModuleName | Should -Be LakeEtl
        (Get-Command -Module LakeEtl -CommandType Cmdlet).Verb.Where{ -not (Get-Verb $_) } | Should -BeNullOrEmpty
    }

    It 'goes by -Culture' {
        $rows = New-Row 'name' 'ch' 'h' 'd'
        ($rows | Sort-LakeRow name -Culture cs-CZ).name | Should -Be d, h, ch
        ($rows | Sort-LakeRow name -Culture en-GB).name | Should -Be ch, d, h
    }

    It 'refuses what it cannot sort by' {
        { $sales | Sort-LakeRow city -Culture swedish } | Should -Throw "*no culture 'swedish'*"
        { $sales | Group-LakeRow { $_.n } } | Should -Throw '*Add-LakeColumn*'
        { $sales | Sort-LakeRow { $_.n } } | Should -Throw '*Add-LakeColumn*' -ErrorId 'InvalidArgument,*'
        { $sales | Sort-LakeRow @{ Expression = 'n'; Descending = 'false' } } | Should -Throw -ErrorId 'InvalidArgument,*'
        { @{ b = [byte[]](1, 2) } | Sort-LakeRow b } | Should -Throw "*'b' is binary*" -ErrorId 'KeyNotComparable,*'
    }

    It 'takes its top rows before a later filter' {
        $null = $sales | Export-LakeParquet "$TestDrive/top.parquet"
        (Import-LakeParquet "$TestDrive/top.parquet" | Sort-LakeRow n -Descending -Top 2 | Select-LakeRow { $_.n -lt 3 }).n | Should -Be 2
    }

    It 'lets later code see all that earlier code has changed' {
        $state = @{ total = 0 }
        $frame = New-Row 'n' 1 5 2 | Select-LakeColumn * -AsFrame
        $found = $frame | Select-LakeRow { $state.total += $_.n; $true } | Sort-LakeRow n | Add-LakeColumn share { $_.n / $state.total }
        $found.share | Should -Be 0.125, 0.25, 0.625
    }
}

Describe 'Select-LakeRow' {
    BeforeAll { $numbers = 1..100 | ForEach-Object { @{ n = $_; k = $_ % 5 } } | Select-LakeColumn * -AsFrame }

    It 'applies the condition, -Unique, -Skip and -First in that order' {
        ($numbers | Select-LakeRow { $_.n -gt 10 } -First 2 -Skip 1 -Unique k).n | Should -Be 12, 13
        ($numbers | Select-LakeRow -Skip 98).n | Should -Be 99, 100
        $numbers | Select-LakeRow -First 0 | Should -BeNullOrEmpty
        $numbers | Select-LakeRow | Should -HaveCount 100
    }

    It 'samples rows in their order, the same for one seed, and each as often' {
        $sample = ($numbers | Select-LakeRow -Sample 10 -Seed 1).n
        $sample | Should -Be ($sample | Sort-Object -Unique)
        $sample | Should -HaveCount 10
        ($numbers | Select-LakeRow -Sample 10 -Seed 1).n | Should -Be $sample
        $numbers | Select-LakeRow -Sample 500 | Should -HaveCount 100
        $picked = 1..100 | ForEach-Object { $numbers | Select-LakeRow -Sample 50 -Seed $_ } | Group-LakeRow n
        $picked.Where{ $_.Count -in 30..70 } | Should -HaveCount 100
    }

    It 'refuses a missing condition, and options that would do nothing' {
        { $numbers | Select-LakeRow $null } | Should -Throw
        { $numbers | Select-LakeRow -Seed 1 } | Should -Throw '-Seed needs -Sample*'
        { $numbers | Select-LakeRow { $_.n } -CaseSensitive } | Should -Throw '*-ceq*'
    }
}
