BeforeAll {
    . "$PSScriptRoot/../../Support/Common.ps1"
    $null = New-TestFile in/a.csv 'x,y', '1,2', '3,4'
    $null = New-TestFile in/b.csv 'x,y', '5,6'
    $folder = Join-Path $TestDrive in
    $page = Join-Path $TestDrive page.json

    function Get-Counted {
        foreach ($number in 1..3) {
            $script:current = $number
            @{ a = $number; list = 1..$number }
        }
    }
}

Describe 'A script block sees variables as they were for its row' {
    It 'in a loop' {
        (Get-Counted | Add-LakeColumn b { $script:current }).b | Should -Be 1, 2, 3
    }

    It 'after other steps, and in a second block' {
        $rows = Get-Counted | Select-LakeColumn a | Add-LakeColumn b { $script:current } | Add-LakeColumn c { $script:current * 10 + $_.b }
        $rows.c | Should -Be 11, 22, 33
    }

    It 'after a step that makes more rows' {
        (Get-Counted | Expand-LakeColumn list | Add-LakeColumn b { $script:current }).b | Should -Be 1, 2, 2, 3, 3, 3
    }

    It "in PowerShell's own commands further down" {
        1..3 | ForEach-Object { $n = $_; @{ a = $n } } | Select-LakeColumn a | ForEach-Object { "$n$($_.a)" } | Should -Be 11, 22, 33
        $n | Should -Be 3
    }

    It 'with $Matches' {
        $lines = 'id=7', 'none', 'id=8' | ForEach-Object { @{ text = $_ } }
        ($lines | Where-Object { $_.text -match 'id=(\d)' } | Add-LakeColumn id { $Matches[1] }).id | Should -Be 7, 8
        ($lines | Where-Object { $_.text -match 'id=(\d)' } | Rename-LakeColumn text t | Add-LakeColumn id { $Matches[1] }).id | Should -Be 7, 8
    }

    It 'with -PipelineVariable, however the files reach the import' {
        $want = 'a.csv', 'a.csv', 'b.csv'
        (Get-ChildItem $folder -PipelineVariable f | ForEach-Object { Import-LakeCsv $_ } | Add-LakeColumn file { $f.Name }).file | Should -Be $want
        (Get-ChildItem $folder -PipelineVariable f | Import-LakeCsv | Add-LakeColumn file { $f.Name }).file | Should -Be $want
        (Get-ChildItem $folder -PipelineVariable f | Import-LakeCsv | Select-Object @{ n = 'file'; e = { $f.Name } }).file | Should -Be $want
        (Get-ChildItem $folder -PipelineVariable f | ForEach-Object { Import-LakeCsv $_ -AsFrame } | Add-LakeColumn file { $f.Name }).file | Should -Be $want
        (Import-LakeCsv $folder -PipelineVariable row | Select-LakeColumn x | Add-LakeColumn z { $row.y }).z | Should -Be 2, 4, 6
    }

    It 'through a function, an entry of a hashtable, and a list that grows' {
        function Get-Current { $script:current }
        (Get-Counted | Select-LakeColumn a | Add-LakeColumn b { Get-Current }).b | Should -Be 1, 2, 3
        $state = @{}
        (1..3 | ForEach-Object { $state.n = $_; @{ a = 0 } } | Select-LakeColumn a | Add-LakeColumn b { $state.n }).b | Should -Be 1, 2, 3
        $seen = [Collections.Generic.List[int]]::new()
        (1..3 | ForEach-Object { $seen.Add($_); @{ a = 0 } } | Add-LakeColumn b { $seen.Count }).b | Should -Be 1, 2, 3
    }

    It 'but keeps what the block itself adds up' {
        $script:sum = 0
        (Get-Counted | Select-LakeColumn a | Add-LakeColumn b { ($script:sum += $script:current) }).b | Should -Be 1, 3, 6
    }

    It 'under strict mode, when a column comes only later' {
        Set-StrictMode -Version Latest
        $rows = @{ a = 1 }, @{ a = 2; late = 5 } | ForEach-Object { $n = $_.a; $_ } | Add-LakeColumn b { $n + $_.late }
        $rows.b | Should -Be 1, 7
    }

    It 'in a frame that is opened after its loop' {
        $frames = foreach ($n in 1, 2) { Import-LakeCsv "$folder/b.csv" | Add-LakeColumn n { $n } -AsFrame }
        ($frames | Select-LakeColumn n).n | Should -Be 1, 2
    }

    It "in a frame that outlives its function, while the script's own variables stay live" {
        function Get-Frame([int] $Step) { Import-LakeCsv "$folder/b.csv" | Add-LakeColumn n { $Step * $scale } -AsFrame }
        $scale = 1
        $frame = Get-Frame 2
        $scale = 10
        ($frame | Select-LakeColumn n).n | Should -Be 20
    }
}

Describe "A frame that passed through PowerShell's own filter" {
    It 'is a warning, since the filter never saw a row' {
        $frame = Import-LakeCsv $folder -AsFrame
        $WarningPreference = 'SilentlyContinue'
        $null = $frame | Where-Object x -NE 1 | Select-LakeColumn x -WarningVariable said -WarningAction SilentlyContinue
        "$said" | Should -BeLike 'Where-Object*Select-LakeRow*'
        ($frame | Select-LakeRow { $_.x -ne 1 } -WarningAction Stop).x | Should -Be 3, 5
    }
}

Describe 'A piped file whose name the script reuses' {
    It 'is refused, even at the same size and time' {
        $time = [datetime]::UtcNow.AddMinutes(1)
        { 1..3 | ForEach-Object { Set-Content $page "{""v"":$_}"; [IO.File]::SetLastWriteTimeUtc($page, $time); $page } | Import-LakeJson } |
            Should -Throw -ErrorId 'FileChanged,*' -ExpectedMessage '*page.json*inside the loop*'
    }

    It 'is refused as an item, through a wildcard, and as a frame' -ForEach @(
        { Get-Item $page }
        { "$TestDrive/pag*.json" }
    ) {
        $name = $_
        { 1, 22 | ForEach-Object { Set-Content $page "{""v"":$_}"; & $name } | Import-LakeJson } | Should -Throw -ErrorId 'FileChanged,*'
        { 1, 22 | ForEach-Object { Set-Content $page "{""v"":$_}"; & $name | Import-LakeJson -AsFrame } | Select-LakeColumn v } | Should -Throw -ErrorId 'FileChanged,*'
    }

    It 'is named when it is gone' {
        { 1 | ForEach-Object { Set-Content $page '{"v":1}'; $page; Remove-Item $page } | Import-LakeJson } | Should -Throw -ErrorId 'PathNotFound,*' -ExpectedMessage '*removed after*'
    }

    It 'is read in time inside the loop' {
        (1..3 | ForEach-Object { Set-Content $page "{""v"":$_}"; Import-LakeJson $page }).v | Should -Be 1, 2, 3
    }
}
