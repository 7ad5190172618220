# Script blocks that share anything run in PowerShell's order, or are refused.
BeforeAll {
    . "$PSScriptRoot/../../Support/Common.ps1"
    $file = New-TestFile tree.csv 'id,parent,tags', '1,0,"[1,2]"', '2,1,[3]', '3,2,[4]', '4,9,[5]'
    $sources = @{
        'a file'     = 'Import-LakeCsv $file'
        'rows'       = 'Import-LakeCsv $file | ForEach-Object { $_ }'
        'hashtables' = '(Import-LakeCsv $file | ForEach-Object { @{ id = $_.id; parent = $_.parent } })'
    }

    function Add-Item([object] $List, [object] $Item) { $null = $List.Add($Item) }

    filter Step-Item { $_.n++ }

    class SumReader {
        static [int] Read() { return $script:sum }
        [int] ReadToo() { return $script:sum }
    }

    function Invoke-Text([string] $Text) {
        $state = @{ n = 0; inner = @{ n = 0 } }
        $same = $state
        $list = [Collections.Generic.List[object]]@(0)
        $alias = $list
        $result = [ref]0L
        $buffer = [byte[]]::new(16)
        $letters = [char[]]::new(4)
        $utf8 = [Text.Encoding]::UTF8
        $script:sum = 0
        $sums = [pscustomobject]@{ n = 0; Reader = [SumReader]::new() }
        $sums | Add-Member ScriptProperty Now { $script:sum }
        $sums | Add-Member ScriptProperty Next { (++$this.n) }
        $sums | Add-Member ScriptMethod Read { $script:sum }
        $log = Join-Path $TestDrive (New-Guid)
        . ([scriptblock]::Create($Text))
    }
}

Describe 'From <_>, steps that share state give what PowerShell''s own commands give' -ForEach 'a file', 'rows', 'hashtables' {
    BeforeAll { $source = $sources[$_] }

    It '<_>' -ForEach @(
        'ADD x { $state.n = $_.id * 10 } | ADD y { $state.n }'
        'ADD x { $state.inner.n = $_.id } | ADD y { $same.inner.n }'
        'ADD x { $state.n } | ADD y { $state.n += $_.id; $_.x }'
        'ADD x { $script:sum += $_.id } | ADD z { $_.id * 2 } | ADD y { "$script:sum $($_.z)" }'
        'ADD x { Add-Item $list $_.id } | ADD y { $alias.Count }'
        'ADD x { $list.Add("a$($_.id)") } | ADD y { $list.Add("b$($_.id)"); "$list" }'
        'ADD x { [long]::TryParse("$($_.id)", $result) } | ADD y { $result.Value }'
        'ADD x { [math]::DivRem([long]$_.id, 3L, $result) } | ADD y { $result.Value }'
        'ADD x { [Text.Encoding]::UTF8.GetBytes("$($_.id)", 0, 1, $buffer, 0) } | ADD y { $buffer[0] }'
        'ADD x { $utf8.GetBytes("$($_.id)", 0, 1, [byte[]]$buffer, 0) } | ADD y { $utf8.GetString($buffer, 0, 1) }'
        'ADD x { [Convert]::ToBase64CharArray([byte[]]$_.id, 0, 1, $letters, 0) } | ADD y { -join $letters }'
        'ADD x { $state | ForEach-Object { $_.n++ } } | ADD y { $same.n }'
        'ADD x { $state | Step-Item } | ADD y { $same.n }'
        'ADD x { switch ($state) { default { $_.n++ } } } | ADD y { $same.n }'
        'ADD x { (, $list).ForEach("Add", 1) } | ADD y { $alias.Count }'
        'ADD x { , $list | ForEach-Object Add 1 } | ADD y { $alias.Count }'
        'ADD x { $sums.Next } | ADD y { $sums.n }'
        'ADD x { $script:sum++ } | ADD y { $sums.Now }'
        'ADD x { $script:sum++ } | ADD y { $sums.Read() }'
        'ADD x { $script:sum++ } | ADD y { $sums.Reader.ReadToo() }'
        'ADD x { $script:sum++ } | ADD y { [SumReader]::Read() }'
        'ADD x { Add-Content $log $_.id } | ADD y { @(Get-Content $log).Count }'
        'ADD x { $state.n = $_.id } | WHERE { $state.n -gt 2 } | ADD y { $_.id }'
        'ADD x { $state.n = $_.id; $_.id / 2 } | WHERE { $_.x -lt 2 } | ADD y { $state.n + $_.x }'
        'ADD x { $list.Add($_.id) } | ForEach-Object { $_ } | ADD y { $list.Count }'
        'ADD x { $list.Add($_.id) } | ForEach-Object { @{ y = $list.Count } }'
        'ADD y { $list.Count } | ForEach-Object { $alias.Add(1); $_ }'
        'ADD x { $state.n = $_.id } | Where-Object { $state.n -gt 2 } | ADD y { $_.id }'
        'WHERE { $_.parent -in $list } | ForEach-Object { Add-Item $alias $_.id; @{ y = $_.id } }'
        'WHERE { $_.parent -in $list } | ADD y { $alias.Add($_.id); $_.id }'
        'WHERE { $_.id -gt $script:sum } | ADD y { Set-Variable sum ($_.id + 1) -Scope Script; $_.id }'
        'WHERE { ($state.n = $_.id) } | WHERE { $same.n % 2 } | ADD y { $_.id }'
        'WHERE { "$($_.id)" -match ''([23])'' } | ADD y { $Matches[1] }'
    ) {
        $ours = $_.Replace('ADD', 'Add-LakeColumn').Replace('WHERE', 'Select-LakeRow')
        $theirs = $_.Replace('WHERE', 'Where-Object') -creplace 'ADD (\w) (\{.*?\})(?= \||$)', 'Select-Object *, @{ n = "$1"; e = $2 }'

        $expected = (Invoke-Text "Import-LakeCsv `$file -OutVariable all | $theirs").y
        $expected | Should -Not -BeNullOrEmpty
        (Invoke-Text "$source | $ours").y | Should -Be $expected
    }
}

Describe 'Steps that take turns' {
    It 'pass through <_>' -ForEach @(
        'Rename-LakeColumn x w'
        'Select-LakeColumn id, @{ n = "w"; e = "x" } -Optional none'
        'Convert-LakeColumn parent string'
        'Add-LakeColumn fixed 1'
    ) {
        $text = "Import-LakeCsv `$file | Add-LakeColumn x { `$list.Add(1); 1 } | $_ | Add-LakeColumn y { `$list.Count }"

        (Invoke-Text $text).y | Should -Be 2, 3, 4, 5
    }

    It 'still take their types from all results' {
        $text = 'Import-LakeCsv $file | Add-LakeColumn x { $state.n++; $_.id / 2 } | Rename-LakeColumn x half |
            Add-LakeColumn y { @{ n = $state.n } } | Select-LakeColumn half, y'

        (Invoke-Text "$text | Get-LakeSchema").Type | Should -Be double, 'struct<n:int>'
        (Invoke-Text $text).half | Should -Be 0.5, 1, 1.5, 2
    }

    It 'give a type to a column that passed through another command' {
        $text = 'Import-LakeCsv $file | Add-LakeColumn x { $state.n++; $_.id / 2 } | Where-Object { $state.n } | Get-LakeSchema'

        (Invoke-Text $text)[-1].Type | Should -Be double
    }

    It 'keep the columns when no row passes' {
        $text = 'Import-LakeCsv $file | Add-LakeColumn x { $state.n++ } | Select-LakeRow { $state.n -lt 0 } | Get-LakeSchema'

        (Invoke-Text $text).Name | Should -Be id, parent, tags, x
    }

    It 'do so as calculated columns and as conditions of one command' {
        $columns = 'Import-LakeCsv $file | Select-LakeColumn @{ n = "x"; e = { $state.n = $_.id } }, @{ n = "y"; e = { $state.n } }'
        $checks = 'Import-LakeCsv $file | Assert-LakeRow { ($state.n = $_.id) }, { $state.n -eq $_.id }'

        (Invoke-Text $columns).y | Should -Be 1, 2, 3, 4
        (Invoke-Text $checks).id | Should -Be 1, 2, 3, 4
    }

    It 'do so in a frame, at each use' {
        $state = @{ n = 0 }
        $first = Import-LakeCsv $file | Add-LakeColumn x { $state.n += $_.id } -AsFrame
        $second = $first | Add-LakeColumn y { $state.n } -AsFrame
        $state.n | Should -Be 0

        ($second | Select-LakeColumn y).y | Should -Be 1, 3, 6, 10
        ($second | Select-LakeColumn y).y | Should -Be 11, 13, 16, 20
    }

    It 'see the variables of a loop before them' {
        $text = '1..3 | ForEach-Object { $n = $_; @{ a = 0 } } | Add-LakeColumn x { $list.Add($n) } | Add-LakeColumn y { "$n in $list" }'

        (Invoke-Text $text).y | Should -Be '1 in 0 1', '2 in 0 1 2', '3 in 0 1 2 3'
    }

    It 'keep their rows and results together over many batches' {
        $text = 'Invoke-LakeQuery "FROM range(9000)" | Add-LakeColumn x { ($state.n = $_.range) } | Select-LakeRow { $state.n % 3 } |
            Add-LakeColumn y { $state.n } | Invoke-LakeQuery "SELECT count(*) AS n FROM input WHERE x = range AND y = range"'

        (Invoke-Text $text).n | Should -Be 6000
    }
}

Describe 'A filter stays on batches' {
    It 'before <_>' -ForEach @(
        'ForEach-Object { $list.Add($_) }'
        'ForEach-Object { $script:sum += $_.id; Add-Content $log $_.id }'
        'Add-LakeColumn y { $state.n++; $_.id -in $wanted }'
    ) {
        $text = "`$wanted = 1, 2; Import-LakeCsv `$file | Select-LakeRow { `$_.id -in `$wanted } -Verbose | $_"

        "$(Invoke-Text $text 4>&1)" | Should -Not -BeLike '*condition runs row by row*'
    }
}

Describe 'Where rows have to wait' {
    It '<_> is refused' -ForEach @(
        'Import-LakeCsv $file | ForEach-Object { $list.Add($_.id); $_ } | Select-LakeColumn id | Add-LakeColumn y { $alias.Count }'
        'Import-LakeCsv $file | Where-Object { $_.parent -in $list } | Select-LakeColumn id | ForEach-Object { Add-Item $alias $_.id }'
        'Import-LakeCsv $file | Where-Object parent -In $list | Select-LakeColumn id | Add-LakeColumn y { $alias.Add($_.id) }'
        '1..3 | ForEach-Object { $script:sum++; @{ a = 1 } } | Select-LakeColumn a | Add-LakeColumn y { ($script:sum *= 2) }'
        '$file, $file | ForEach-Object { $list.Add(1); $_ } | Import-LakeCsv | Add-LakeColumn y { $list.Count }'
        'Import-LakeCsv $file | Add-LakeColumn x { $state.n = $_.id } | Assert-LakeRow -NotNull id | Add-LakeColumn y { $state.n }'
        'Import-LakeCsv $file | Add-LakeColumn x { $state.n = $_.id } | Assert-LakeRow { $state.n -eq $_.id }'
        'Import-LakeCsv $file | Add-LakeColumn x { ($state.n = $_.id) } | Convert-LakeColumn x string | Add-LakeColumn y { $state.n }'
        'Import-LakeCsv $file | Select-LakeRow { $_.parent -in $list } | Expand-LakeColumn tags | ForEach-Object { $list.Add($_.id) }'
    ) {
        $out = Join-Path $TestDrive (New-Guid)

        { Invoke-Text "$_ | Export-LakeJson `$out" } | Should -Throw -ErrorId 'ScriptOutOfOrder,*' -ExpectedMessage '*inside ForEach-Object*'
        $out | Should -Not -Exist
    }

    It 'the advice gives the right rows' {
        $text = 'Import-LakeCsv $file | ForEach-Object { $list.Add($_.id); $_ } |
            ForEach-Object { $_ | Select-LakeColumn id } | Add-LakeColumn y { $alias.Count }'

        (Invoke-Text $text).y | Should -Be 2, 3, 4, 5
    }

    It 'a module that changes the variable of a filter is noticed' {
        $module = New-Module { function Set-Least([int] $To) { $global:leastForTest = $To } } | Import-Module -PassThru
        try {
            $global:leastForTest = 0
            { Import-LakeCsv $file | Select-LakeRow { $_.id -gt $leastForTest } | ForEach-Object { Set-Least 3 } } |
                Should -Throw -ErrorId 'ScriptOutOfOrder,*' -ExpectedMessage '*$leastForTest*'
        }
        finally {
            Remove-Module $module
            Remove-Variable leastForTest -Scope Global
        }
    }

    It 'a log that both sides add to gets a warning' {
        $text = '1..2 | ForEach-Object { $list.Add("a"); @{ a = 1 } } | Select-LakeColumn a | ForEach-Object { $list.Add("b") }'

        "$(Invoke-Text $text 3>&1)" | Should -BeLike '$list is changed both before and after*'
    }

    It '<_> is left alone' -ForEach @(
        '1..3 | ForEach-Object { $name = $_; @{ a = $name } } | Select-LakeColumn a | ForEach-Object { $name = $_.a; $name }'
        '1..3 | ForEach-Object { $script:sum++; @{ a = $_ } } | Select-LakeColumn a | ForEach-Object { $script:sum += 2; $_.a }'
        '1..3 | ForEach-Object { $state.inner.n = $_; @{ a = 0 } } | Select-LakeColumn a | ForEach-Object { $state.inner.n }'
        '1..3 | ForEach-Object { $list.Add($_); @{ a = $_ } } | Select-LakeColumn a | ForEach-Object -Process { } -End { $list[1..3] }'
        '1..3 | ForEach-Object { $list.Add($_); @{ a = $_ } } | Select-LakeColumn a | Sort-Object a | ForEach-Object { $list[$_.a] }'
        '& { $from = $state.n; 1..3 | ForEach-Object { @{ a = $_ + $from } } } | Select-LakeColumn a | ForEach-Object { ($state.n = $_.a) }'
    ) {
        Invoke-Text $_ 3>&1 | Should -Be 1, 2, 3
    }
}

Describe "A frame that is given to another module's command" {
    It 'says how to get its rows in <_>' -ForEach @(
        '$frame | Where-Object id -EQ 1'
        '$frame | Where-Object { $_.id -eq 1 }'
        '$frame | Select-Object id'
        '$frame.id'
        '$frame | Out-String -Width 200'
        'Import-LakeCsv $file -AsFrame | Measure-Object'
    ) {
        $frame = Import-LakeCsv $file -AsFrame

        "$(& ([scriptblock]::Create($_)) 3>&1)" | Should -BeLike '*Select-LakeColumn `**'
    }

    It 'can still be counted, named and passed on without a word' {
        $frame = Import-LakeCsv $file -AsFrame

        $seen = & { $frame.Count; $frame.Plan; ($frame | ForEach-Object { $_ } | Select-LakeColumn *).id } 3>&1

        $seen | Should -Be 1, "$frame", 1, 2, 3, 4
    }
}
