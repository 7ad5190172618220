BeforeAll {
    . $PSScriptRoot/../../Support/Common.ps1
    . $PSScriptRoot/../../Support/RandomConditions.ps1

    # Four files of 25 rows, in order of id.
    $folder = "$TestDrive/sorted"
    $numbers = 0..99 | ForEach-Object { [pscustomobject]@{ id = $_; name = "n$_"; part = [int][Math]::Floor($_ / 25) } }
    $numbers | Export-LakeParquet $folder -PartitionBy part

    function Get-VerboseText([scriptblock] $Pipeline) {
        $VerbosePreference = 'Continue'
        (& $Pipeline 4>&1).Where{ $_ -is [Management.Automation.VerboseRecord] }.Message -join "`n"
    }
}

Describe 'Random conditions' {
    BeforeAll {
        $rows = New-ConditionRow -Nested
        $rows | Export-LakeParquet $TestDrive/one.parquet
        $rows | Export-LakeJson $TestDrive/rows.json
        New-ConditionRow | Export-LakeCsv $TestDrive/rows.csv
        $rows | Select-LakeColumn id, i, b, dt, l | Export-LakeParquet $TestDrive/partitions -PartitionBy i, b, dt
        0..7 | ForEach-Object { $rows[(3 * $_)..(3 * $_ + 2)] | Export-LakeParquet $TestDrive/small -Mode Append }
    }

    It 'give the rows of Where-Object from <Name>' -ForEach @(
        @{ Name = 'one row group'; Source = 'Import-LakeParquet $TestDrive/one.parquet'; Count = 60; Seed = 1 }
        @{ Name = 'many row groups'; Source = 'Import-LakeParquet $TestDrive/small'; Count = 40; Seed = 2 }
        @{ Name = 'partitions'; Source = 'Import-LakeParquet $TestDrive/partitions'; Count = 15; Seed = 3 }
        @{ Name = 'JSON'; Source = 'Import-LakeJson $TestDrive/rows.json'; Count = 15; Seed = 4 }
        @{ Name = 'CSV'; Source = 'Import-LakeCsv $TestDrive/rows.csv'; Count = 15; Seed = 5 }
        @{ Name = 'steps'; Count = 15; Seed = 6
            Source = 'Import-LakeParquet $TestDrive/small | Select-LakeColumn id, i, l, s, n, r, w | Rename-LakeColumn -Map @{ i = "l"; l = "i" } |
                Add-LakeColumn n 5 -Force | Expand-LakeColumn w | Select-LakeRow { $_.id -ne 3 }'
        }
    ) {
        Find-FilterMismatch $Source $Count $Seed | Should -BeNullOrEmpty
    }

    It 'give Add-LakeColumn the values and the type of its script block, from <Name>' -ForEach @(
        @{ Name = 'Parquet'; Source = 'Import-LakeParquet $TestDrive/small'; Count = 30; Seed = 7 }
        @{ Name = 'JSON'; Source = 'Import-LakeJson $TestDrive/rows.json'; Count = 15; Seed = 8 }
    ) {
        Find-ColumnMismatch $Source $Count $Seed | Should -BeNullOrEmpty
    }
}

Describe Select-LakeRow {
    It 'runs { <_> } on batches' -ForEach @(
        '$_.name -eq "N7" -and -not ($_.id -cgt 200)'
        '$_.id -in $wanted -or $null -eq $_.name'
        '$_.name -like "n7*" -and $_.name -match "7$" -and $_.name.Length -eq 2'
        '($_.id + 1) * 2 -eq $settings.Twice'
    ) {
        $wanted, $settings = (7, 700), @{ Twice = 16 }
        $condition = [scriptblock]::Create($_)

        (Import-LakeParquet $folder | Select-LakeRow $condition).id | Should -Be 7
        Get-VerboseText { Import-LakeParquet $folder | Select-LakeRow $condition } | Should -Not -BeLike '*row by row*'
    }

    It 'runs other parts row by row, only for the rows that reach them, and names them' {
        $seen = [Collections.Generic.List[int]]::new()
        $condition = { $_.id -lt 3 -and -not $seen.Add($_.id) -and $_.name[-1] -eq '2' }

        (Import-LakeParquet $folder | Select-LakeRow $condition | Select-LakeColumn id).id | Should -Be 2
        $seen | Should -Be 0, 1, 2
        Get-VerboseText { Import-LakeParquet $folder | Select-LakeRow $condition } | Should -BeLike '*{ $_.name?-1? }*'
    }

    It 'skips row groups for { <_> }, also through other steps' -ForEach '$_.key -gt 80', '$_.part -eq 3', '$_.name -like "N9*"' {
        $condition = [scriptblock]::Create($_)

        Get-VerboseText { Import-LakeParquet $folder | Rename-LakeColumn id key | Add-LakeColumn x 1 | Select-LakeRow $condition } |
            Should -Match 'rules out [23] of 4 row groups'
    }

    It 'filters the first rows, when the import has -First' {
        (Import-LakeParquet $folder -First 30 | Select-LakeRow { $_.id -gt 27 }).id | Should -Be 28, 29
    }

    It 'reads on until a later limit is reached' {
        (Import-LakeParquet $folder | Select-LakeRow { $_.id % 50 -eq 49 } | Show-LakeTable -First 2) -match 'n[49]9' | Should -HaveCount 2
    }

    It 'keeps the columns when no row passes' {
        (Import-LakeParquet $folder | Select-LakeRow { $_.id -lt 0 } | Get-LakeSchema).Name | Should -Be id, name, part
    }

    It 'still converts the rows that it drops' {
        { Import-LakeParquet $folder | Convert-LakeColumn name int | Select-LakeRow { $_.id -lt 0 } } | Should -Throw -ErrorId 'ValueDoesNotFit,*'
        { Import-LakeParquet $folder -Schema @{ name = 'int' } | Select-LakeRow { $_.id -lt 0 } } | Should -Throw -ErrorId 'ValueDoesNotFit,*'
    }

    It 'takes types from the rows that it drops' {
        $path = New-TestFile types.json '{"id":1,"v":2}', '{"id":2,"v":2.5}'

        (Import-LakeJson $path | Select-LakeRow { $_.id -eq 1 } | Get-LakeSchema)[1].Type | Should -Be double
        (Import-LakeParquet $folder | Add-LakeColumn half { $_.id / 2 } | Select-LakeRow { $_.id -eq 0 } | Get-LakeSchema)[-1].Type |
            Should -Be double
    }

    It 'judges piped objects before their values get one type' {
        $objects = @{ v = 10 }, @{ v = '10' }, @{ v = [DayOfWeek]::Friday }

        ($objects | Select-LakeRow { $_.v -gt 4 } 3>$null).v | Should -Be 10, Friday
        (1..5 | Select-LakeRow { $_.value -gt 3 }).value | Should -Be 4, 5
    }

    It 'sees a variable that <Who> changes' -ForEach @(
        @{ Who = 'a later block'; Pipeline = { Import-LakeParquet $folder | Select-LakeRow { $_.id -ge $next } | ForEach-Object { $next += 40; $_.id } } }
        @{ Who = 'the condition'; Pipeline = { (Import-LakeParquet $folder | Select-LakeRow { $_.id -ge $next -and ($next += 40) }).id } }
    ) {
        $next = 0

        & $Pipeline | Should -Be 0, 40, 80
    }

    It 'sees a variable as it was when its file was named' {
        $rows = 0, 1 | ForEach-Object { $wanted = 26 * $_; "$folder/part=$_" } | Import-LakeParquet | Select-LakeRow { $_.id -eq $wanted }

        $rows.id | Should -Be 0, 26
    }

    It 'leaves $Matches for the next block' {
        Import-LakeParquet $folder | Select-LakeRow { $_.name -match '^n(\d)7$' -and $_.id -lt 40 } | ForEach-Object { $Matches[1] } |
            Should -Be 1, 2, 3
    }

    It 'reads a kept frame''s variables at each use' {
        $least = 98
        $frame = Import-LakeParquet $folder | Select-LakeRow { $_.id -gt $least } -AsFrame
        $least = 97

        ($frame | Select-LakeColumn id).id | Should -Be 98, 99
    }

    It 'warns of a name that is no column, and obeys strict mode' {
        Import-LakeParquet $folder | Select-LakeRow { $_.nmae -eq 'n1' } -WarningVariable warnings 3>$null | Should -BeNullOrEmpty
        "$warnings" | Should -BeLike "*'nmae'*name*"

        Set-StrictMode -Version 2
        { Import-LakeParquet $folder | Select-LakeRow { $_.id -eq $undefined } } | Should -Throw '*undefined*'
    }

    It 'fails with the row, and writes nothing' {
        { Import-LakeParquet $folder | Select-LakeRow { 1 / ($_.id - 60) } | Export-LakeParquet $TestDrive/failed } |
            Should -Throw '*id=60*' -ErrorId 'ScriptFailed,*SelectLakeRow'
        "$TestDrive/failed" | Should -Not -Exist
    }

    It 'writes an error and goes on, as Where-Object does, unless an export follows' {
        $filter = "Import-LakeParquet $(ConvertTo-Literal $folder) | Select-LakeRow { 1 / (`$_.id - 60) }"
        $target = "$TestDrive/unattended"

        # In a runspace of its own, since Pester runs every test inside try.
        $shell = [powershell]::Create().AddScript("Import-Module $(ConvertTo-Literal $ModulePath); ($filter).Count
            $filter | Export-LakeParquet $(ConvertTo-Literal $target)")

        $shell.Invoke() | Should -Be 99
        $shell.Streams.Error | Should -HaveCount 2
        $target | Should -Not -Exist
        $shell.Dispose()
    }

    It 'leaves $Matches for the next block with -ErrorAction Stop too' {
        Import-LakeParquet $folder | Select-LakeRow { $_.name -match '^n(4)7$' } -ErrorAction Stop | ForEach-Object { $Matches[1] } |
            Should -Be 4
    }

    It 'refuses a condition that assigns to a column' {
        { Import-LakeParquet $folder | Select-LakeRow { $_.id = 5 } } | Should -Throw '*-eq*' -ErrorId 'InvalidArgument,*'
    }
}

Describe 'A column that only copies another' {
    It 'remembers that <_> has lost its spelling' -ForEach '04/15/2026', '3.10' {
        $path = New-TestFile spelt.csv 'id,v', "1,$_"

        { Import-LakeCsv $path | Add-LakeColumn copy { $_.v } | Convert-LakeColumn copy string } | Should -Throw -ErrorId 'SpellingLost,*'
    }
}

Describe 'Where-Object after a LakeEtl cmdlet' {
    It 'lets the source skip row groups for <_>' -ForEach 'id -gt 80', '{ $_.id -gt $least }', 'part -in 3, 4', '{ $_.id -gt $least } | Measure-Object' {
        $least = 80
        $pipeline = [scriptblock]::Create("`$null = Import-LakeParquet `$folder | Where-Object $_")

        Get-VerboseText $pipeline | Should -Match 'rules out 3 of 4'
    }

    It 'gets every row when -OutVariable watches the stream' {
        $null = Import-LakeParquet $folder -OutVariable all | Where-Object id -EQ 5

        $all | Should -HaveCount 100
    }

    It 'gets every row when it is not the real cmdlet' {
        function Where-Object { @($input).Count }

        Import-LakeParquet $folder | Where-Object id -EQ 5 | Should -Be 100
    }

    It 'sees a variable that <Who> changes' -ForEach @(
        @{ Who = 'a later block'; Pipeline = { Import-LakeParquet $folder | Where-Object { $_.id -eq $next } | ForEach-Object { $next += 40; $_.id } } }
        @{ Who = 'a block around it'; Pipeline = { . { Import-LakeParquet $folder | Where-Object { $_.id -eq $next } } | ForEach-Object { $next += 40; $_.id } } }
        @{ Who = 'a command'; Pipeline = { Import-LakeParquet $folder | Where-Object { $_.id -eq $next } | ForEach-Object { (Get-Variable next).Value += 40; $_.id } } }
    ) {
        $next = 0

        . $Pipeline | Should -Be 0, 40, 80
    }

    It 'sees a list that grows' {
        $ids = [Collections.Generic.List[int]]@(0)
        $alias = $ids

        $found = Import-LakeParquet $folder | Where-Object id -In $ids | ForEach-Object { $alias.Add($_.id + 40); $_.id }

        $found | Should -Be 0, 40, 80
    }

    It 'leaves the $Matches of a row that it drops' {
        $null = Import-LakeParquet $folder | Where-Object { $_.name -match '^n(\d)7$' -and $_.id -lt 0 }

        $Matches[1] | Should -Be 9
    }

    It 'compares text with an argument as it was typed' {
        $rows = '007', '7' | Select-LakeColumn value

        ($rows | Select-LakeColumn value | Where-Object value -EQ 007).value | Should -BeExactly ($rows | Where-Object value -EQ 007).value
    }
}
