BeforeAll {
    . "$PSScriptRoot/../../Support/Warehouses.ps1"

    filter Format-Row {
        $_.PSObject.Properties.ForEach{ "$($_.Name)=$($_.Value)" } -join ' '
    }

    function Get-Warning([scriptblock] $Pipeline) {
        & $Pipeline 3>&1 | Where-Object { $_ -is [Management.Automation.WarningRecord] } | ForEach-Object Message
    }
}

Describe 'Join-LakeRow' {
    It 'gives the left columns and then the others, with a suffix where a name is taken' {
        $left = New-Row 'id,name,name_2' '1,a,b'
        $right = New-Row 'Name,key,name_3,n' 'c,1,d,5'
        $left | Join-LakeRow $right @{ id = 'key' } | Format-Row | Should -BeExactly 'id=1 name=a name_2=b Name_4=c name_3=d n=5'
        $left | Join-LakeRow $right @{ id = 'key' } -Prefix r_ | Format-Row |
            Should -BeExactly 'id=1 name=a name_2=b r_Name=c r_name_3=d r_n=5'
    }

    It 'names a column the same whichever columns are read' {
        $left, $right = (New-TestFile l.csv 'id,name', '1,a'), (New-TestFile r.csv 'id,name,n', '1,b,5')
        Import-LakeCsv $left | Join-LakeRow (Import-LakeCsv $right -AsFrame) id | Select-LakeColumn name_2 | Format-Row |
            Should -BeExactly 'name_2=b'
    }

    It 'matches <Left> with <Right>: <IsMatch>' -ForEach @(
        @{ Left = 5; Right = 5L; IsMatch = $true }
        @{ Left = '5'; Right = 5.0; IsMatch = $true }
        @{ Left = 1.50d; Right = 1.5; IsMatch = $true }
        @{ Left = 7; Right = '007'; IsMatch = $false }
        @{ Left = 9007199254740993; Right = 9007199254740992.0; IsMatch = $false }
        @{ Left = [guid]'0000000a-0000-0000-0000-000000000000'; Right = '0000000A-0000-0000-0000-000000000000'; IsMatch = $true }
        @{ Left = [byte[]](1, 2); Right = [byte[]](1, 2); IsMatch = $true }
        @{ Left = $null; Right = $null; IsMatch = $false }
    ) {
        @(@{ k = $Left } | Join-LakeRow @{ k = $Right } k -WarningAction SilentlyContinue).Count | Should -Be ([int]$IsMatch)
    }

    It 'reads a key as its file has it where the other side has text' {
        $file = New-TestFile codes.json '{"k":3.10}', '{"k":3.1}'
        (Import-LakeJson $file -WarningAction Ignore | Join-LakeRow @{ k = '3.10' } k).k | Should -HaveCount 1
        @(@{ k = '3.10' } | Join-LakeRow (Import-LakeJson $file -AsFrame -WarningAction Ignore) k -WarningAction Ignore).Count | Should -Be 1
    }

    It 'leaves the left key its type where the right has <Right>' -ForEach @{ Right = 'text' }, @{ Right = 'no rows' } {
        $other = Import-LakeCsv (New-TestFile other.csv (@('k') + @(if ($Right -eq 'text') { 'x' }))) -AsFrame
        foreach ($keys in ('2', '10'), ('2.50', '10.00')) {
            $rows = Import-LakeCsv (New-TestFile numbers.csv (@('k') + $keys)) | Join-LakeRow $other k -Kind Anti -WarningAction Ignore
            $rows.k | Should -Not -BeOfType string
            ($rows | Sort-LakeRow k).k[1] | Should -Be 10
        }
    }

    It 'warns where keys of two types never match, and where a key stays text' {
        $file = New-TestFile prices.csv 'k;day', '1.50;27.02.2026'
        Get-Warning { Import-LakeCsv $file | Join-LakeRow @{ k = '1.5' } k } | Should -BeLike "No row matched*'k' is double*"
        Get-Warning { Import-LakeCsv $file | Join-LakeRow @{ day = '27.02.2026' } day } | Should -BeLike "*'day'*text in the result, not date*"
    }

    It 'puts an unmatched right key into the left key''s column, in a type that holds both' {
        @{ k = 1 } | Join-LakeRow @(@{ k = '1' }, @{ k = 'x' }) k -Kind Full | Format-Row | Should -BeExactly 'k=1', 'k=x'
        (@{ k = 1 } | Join-LakeRow @{ k = 5000000000 } k -Kind Full).k | Should -Be 1, 5000000000
    }

    It 'reaches into structs' {
        $left = [pscustomobject]@{ user = @{ id = 1 } }
        ($left | Join-LakeRow ([pscustomobject]@{ id = 1; n = 5 }) @{ 'user.id' = 'id' }).n | Should -Be 5
        ($left | Join-LakeRow @{ id = 2 } @{ 'user.id' = 'id' } -Kind Right).id | Should -Be 2
        { $left | Join-LakeRow $left user } | Should -Throw "*'user.id'*" -ErrorId 'KeyNotComparable,*'
        { $left | Join-LakeRow $left usr } | Should -Throw "The left*'usr'*user*" -ErrorId 'UnknownColumn,*'
    }

    It 'takes a side without rows' {
        $rows = New-Row 'id,n' '1,5'
        $rows | Join-LakeRow @() id | Should -BeNullOrEmpty
        $rows | Join-LakeRow @() id -Kind Anti | Format-Row | Should -BeExactly 'id=1 n=5'
        @() | Join-LakeRow $rows id -Kind Left | Should -BeNullOrEmpty
        @() | Join-LakeRow $rows @{ key = 'id' } -Kind Full | Format-Row | Should -BeExactly 'key=1 n=5'
        Get-Warning { $rows | Join-LakeRow $null id -Kind Left } | Should -BeLike '-Right is $null*'
    }

    It 'shows later script blocks the variables of each row' {
        $found = 'a', 'b' | ForEach-Object -PipelineVariable source { $_ } | ForEach-Object { @{ k = $_ } } |
            Join-LakeRow (New-Row 'k,n' 'b,1' 'b,2' 'a,3') k | Select-LakeRow -Unique * | Add-LakeColumn from { $source }
        $found | Format-Row | Should -BeExactly 'k=a n=3 from=a', 'k=b n=1 from=b', 'k=b n=2 from=b'
    }

    It 'widens a decimal key to hold the unmatched keys of both sides' {
        $found = @{ k = 1000000 }, @{ k = 2 } | Join-LakeRow (@{ k = 1.5d }, @{ k = 2d }) k -Kind Full
        $found.k | Should -Be 1000000d, 2d, 1.5d
    }
}

Describe 'A join <Place>' -ForEach @{ Place = 'in memory'; Megabytes = $null }, @{ Place = 'on disk'; Megabytes = 1 } {
    BeforeAll {
        $usual, $env:LAKEETL_HOST_MEMORY_MB = $env:LAKEETL_HOST_MEMORY_MB, $Megabytes
        $filler = 1..100 | ForEach-Object { @{ k = "$_" + 'x' * 1000 } }

        function Get-JoinWarning([string[]] $Left, [string[]] $Right, [string] $Kind = 'Inner') {
            Get-Warning { $Left.ForEach{ @{ k = $_ } } | Join-LakeRow ($filler + $Right.ForEach{ @{ k = $_ } }) k -Kind $Kind }
        }
    }

    AfterAll { $env:LAKEETL_HOST_MEMORY_MB = $usual }

    It 'warns once where a key repeats on both sides, and only there' {
        Get-JoinWarning a, b, A, b, a a, a, b, b | Should -HaveCount 1
        Get-JoinWarning a, b, A a, a, b | Should -BeLike "The key k = 'A' repeats on both sides*"
        Get-JoinWarning a, a, b a, b, b | Should -BeNullOrEmpty
        Get-JoinWarning a, a a, a Semi | Should -BeNullOrEmpty
    }

    It 'warns where only spaces keep keys apart' {
        Get-JoinWarning 'a ', b a, b | Should -BeLike "*spaces*left row with k = 'a '*"
        Get-JoinWarning a "`u{A0}A" Anti | Should -BeLike "*spaces*left row with k = 'a'*"
        Get-JoinWarning a a, "a`t" | Should -BeLike "*spaces*right row with k = 'a`t'*"
        Get-JoinWarning 'a ', 'b ' 'a ', c, ' d' | Should -BeNullOrEmpty
    }

    It 'refuses a repeated right key with -Unique, but not a repeated null' {
        { @{ k = 'z' } | Join-LakeRow ($filler + @{ k = 'a' } + @{ k = 'A' }) k -Unique } | Should -Throw "*k = 'A'*" -ErrorId 'KeyIsRepeated,*'
        @{ k = 'a' } | Join-LakeRow ($filler + @{ k = 'a' } + @{ k = $null } + @{ k = $null }) k -Unique | Should -HaveCount 1
    }

    It 'matches keys that -eq takes for equal, where an invisible character hides an outer space' {
        $right = $filler + (1..20).ForEach{ @{ k = " $_ " } }
        $left = (1..20).ForEach{ @{ k = " $_ `u{AD}" }, @{ k = "`u{AD} $_ " } }
        $left | Join-LakeRow $right k | Should -HaveCount 40
    }

    It 'gives all pairs of a key that has more right rows than memory holds' {
        $right = 1..300 | ForEach-Object { @{ k = 1; n = $_; text = 'x' * 1000 } }
        $found = @{ k = 1; id = 1 }, @{ k = 2; id = 2 }, @{ k = 1; id = 3 } | Join-LakeRow $right k -Kind Left -WarningAction Ignore
        "$($found.ForEach{ "$($_.id):$($_.n)" })" | Should -Be "$((1..300).ForEach{ "1:$_" }) 2: $((1..300).ForEach{ "3:$_" })"
    }
}

Describe 'A join in a job' {
    BeforeAll {
        foreach ($side in 'l', 'r') {
            1..4 | ForEach-Object { [pscustomobject]@{ id = $_; $side = $_; both = "$side$_" } } |
                Export-LakeParquet "$TestDrive/$side" -PartitionBy $side | Out-Null
        }
        $left, $right = 'l', 'r' | ForEach-Object { Import-LakeParquet "$TestDrive/$_" -AsFrame }
    }

    It 'gives the rows of Where-Object for <Condition>' -ForEach @(
        { $_.l -eq 2 }, { $_.r -ge 3 }, { $_.both -eq 'l2' }, { $_.both_2 -eq 'r2' }, { $null -eq $_.r }, { $null -eq $_.l }, { $_.id -lt 3 -or $_.r -eq 4 } |
            ForEach-Object { @{ Condition = $_ } }
    ) {
        $some = $right | Select-LakeRow { $_.id -ne 1 } -AsFrame
        foreach ($kind in 'Inner', 'Left', 'Right', 'Full', 'Semi', 'Anti') {
            $all = $left | Join-LakeRow $some id -Kind $kind
            $actual = $left | Join-LakeRow $some id -Kind $kind | Select-LakeRow $Condition -WarningAction Ignore
            "$($actual | Format-Row)" | Should -BeExactly "$($all | Where-Object $Condition | Format-Row)"
        }
    }

    It 'lets the sources skip what a later filter drops' {
        Copy-Item "$TestDrive/l", "$TestDrive/r" (New-Item -ItemType Directory "$TestDrive/damaged") -Recurse
        foreach ($file in Get-ChildItem "$TestDrive/damaged/*/?=4" | Get-ChildItem -Filter *.parquet) {
            $bytes = [IO.File]::ReadAllBytes($file)
            [Array]::Fill[byte]($bytes, 255, 4, 20)
            [IO.File]::WriteAllBytes($file, $bytes)
        }
        $badLeft, $badRight = 'l', 'r' | ForEach-Object { Import-LakeParquet "$TestDrive/damaged/$_" -AsFrame }
        { $badLeft | Join-LakeRow $right id } | Should -Throw
        ($badLeft | Sort-LakeRow id | Join-LakeRow $right id | Select-LakeRow { $_.l -eq 2 }).id | Should -Be 2
        ($left | Join-LakeRow $badRight id | Select-LakeRow { $_.r -eq 2 }).id | Should -Be 2
        ($badLeft | Group-LakeRow l -Sum id | Select-LakeRow { $_.l -eq 2 }).id_sum | Should -Be 2
    }

    It 'writes nothing if the right side fails, even without left rows' {
        $broken = Import-LakeJson (New-TestFile broken.json '{"id":1}', '{"id":') -AsFrame
        { $left | Join-LakeRow $broken id -Kind Left | Export-LakeCsv "$TestDrive/out.csv" } | Should -Throw '*broken.json*'
        { @() | Join-LakeRow $broken id | Export-LakeCsv "$TestDrive/out.csv" } | Should -Throw '*broken.json*'
        "$TestDrive/out.csv" | Should -Not -Exist
    }

    It 'counts the files of both sides for -SourceFile' {
        $one, $other, $unread = 'a', 'b', 'c' | ForEach-Object { New-TestFile "$_.csv" 'id', '1', '2' }
        $joined = Import-LakeCsv $one | Join-LakeRow (Import-LakeCsv $other -AsFrame) id -AsFrame
        { $joined | Export-LakeDelta "$TestDrive/t" -SourceFile $one, $unread } | Should -Throw '*c.csv*'
        { Get-LakeItem $one | Import-LakeCsv | Select-LakeRow -First 1 | Export-LakeDelta "$TestDrive/t" -SourceFile $one } | Should -Throw '*a.csv*'
        ($joined | Export-LakeDelta "$TestDrive/t" -SourceFile $one, $other).RowsWritten | Should -Be 2
        (Import-LakeCsv $one | Join-LakeRow (Import-LakeCsv $other) id | Export-LakeDelta "$TestDrive/u" -SourceFile $one, $other).RowsWritten |
            Should -Be 2
    }

    It 'loads nothing on a night without new files' {
        $new = @()
        ($new | Import-LakeCsv | Join-LakeRow $right id -Kind Full | Export-LakeDelta "$TestDrive/v" -SourceFile $new).RowsWritten | Should -Be 0
        ($new | Import-LakeCsv | Group-LakeRow -Sum n | Export-LakeDelta "$TestDrive/v" -SourceFile $new).RowsWritten | Should -Be 0
        "$TestDrive/v" | Should -Not -Exist
    }
}
