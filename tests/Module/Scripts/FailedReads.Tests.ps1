BeforeAll {
    . "$PSScriptRoot/../../Support/Unattended.ps1"
    $session = Open-UnattendedSession
    $null = New-TestFile in/1.json '{"v":"a"}'
    $null = New-TestFile in/2.json '{"v":'
    $null = New-TestFile in/3.json '{"v":"c"}'
    $null = Invoke-Unattended $session "Set-Location -LiteralPath $(ConvertTo-Literal $TestDrive)"
    $out = Join-Path $TestDrive out.json

    function Invoke-Export([string] $Script) {
        Set-Content -LiteralPath $out '{"v":"old"}'
        $result = Invoke-Unattended $session "`$files = 'in/1.json', 'in/2.json', 'in/3.json'; $($Script -creplace 'TARGET', 'Export-LakeJson out.json -Mode Overwrite')"
        $result | Add-Member -PassThru Rows ((Import-LakeJson $out).v -join ' ')
    }
}

AfterAll {
    $session.Dispose()
}

Describe 'A command that fails on a row' {
    It 'stays failed when a trap further up swallows the error: <_>' -ForEach @(
        '1, 2 | ForEach-Object { trap { continue } @{ v = $_ } } | Add-LakeColumn w { if ($_.v -eq 1) { Write-Error no } } | TARGET'
        '[securestring]::new(), "a" | ForEach-Object { trap { continue } @{ v = $_ } } | TARGET'
    ) {
        $result = Invoke-Export $_
        $result.Rows | Should -BeExactly old
        $result.ErrorIds | Should -Not -BeNullOrEmpty
    }
}

Describe 'A read that fails while a target is open' {
    It 'stops it from <_>' -ForEach @(
        '$files | ForEach-Object { Import-LakeJson $_ } | TARGET'
        '$files | ForEach-Object { Import-LakeJson $_ | Select-LakeColumn v } | Sort-Object v | TARGET'
        '$files | ForEach-Object { $rows = Import-LakeJson $_; $rows } | TARGET'
        '$files | ForEach-Object { Import-LakeJson $_ -ErrorAction SilentlyContinue } | TARGET'
        '$files | ForEach-Object { Import-LakeJson $_ 2>$null } | TARGET'
        '$files[0, 1] | ForEach-Object { Import-LakeJson $_ } | TARGET'
        'function Read-All { foreach ($f in $files) { Import-LakeJson $f } }; Read-All | TARGET'
        'function Read-All { [CmdletBinding()] param() begin { Import-LakeJson in/2.json } end { Import-LakeJson in/1.json } }; Read-All | TARGET'
        'function Save { process { $_ } }; & { foreach ($f in $files) { Import-LakeJson $f } } | Save | TARGET'
        'function Save { $input | TARGET }; Import-LakeJson in | Save'
        '$(foreach ($f in $files) { Import-LakeJson $f }) | TARGET'
        '@(Import-LakeJson in/1.json; Import-LakeJson in/2.json) | TARGET'
        '($files | ForEach-Object { Import-LakeJson $_ }) | TARGET'
        '$result = ($files | ForEach-Object { Import-LakeJson $_ }) | TARGET'
        'function Read-All { foreach ($f in $files) { Import-LakeJson $f } }; [void]((Read-All) | TARGET)'
        '$(foreach ($f in $files) { try { Import-LakeJson $f } finally { } }) | TARGET'
        '"in/1.json", $null | ForEach-Object { try { Import-LakeJson -LiteralPath $_ } finally { } } | TARGET'
        '1, "x" | ForEach-Object { try { Import-LakeJson in/1.json -First $_ } catch [IO.IOException] { } } | TARGET'
        'function Save { $input | TARGET }; $files | ForEach-Object { Import-LakeJson $_ } | Sort-Object v | Save'
        'function Save { begin { $all = @() } process { $all += $_ } end { $all | TARGET } }; $files | ForEach-Object { Import-LakeJson $_ } | Save'
        '$files | ForEach-Object { try { Import-LakeJson $_ } finally { } } | TARGET'
        '$files | ForEach-Object { try { Import-LakeJson $_ } catch [DivideByZeroException] { } } | TARGET'
        '$files | ForEach-Object { try { Import-LakeJson $_ } catch { throw } } | TARGET'
        '"in/1.json", "in/none.json" | ForEach-Object { Import-LakeJson $_ } | TARGET'
        '"in/1.json", $null | ForEach-Object { Import-LakeJson -LiteralPath $_ } | TARGET'
        '"in/1.json", "none" | ForEach-Object { Get-LakeItem $_ } | Import-LakeJson | TARGET'
        '"v", "w" | ForEach-Object { Import-LakeJson in/1.json | Select-LakeColumn $_ } | TARGET'
        '"1", "error(''no'')" | ForEach-Object { Invoke-LakeQuery "SELECT $_ AS v" } | TARGET'
        '$module = (Get-Module LakeEtl).ModuleBase; $files | ForEach-Object -Parallel { Import-Module "$using:module/LakeEtl.psd1"; Import-LakeJson $_ } | TARGET'
    ) {
        $result = Invoke-Export $_
        $result.Rows | Should -BeExactly old
        $result.ErrorIds | Should -Not -BeNullOrEmpty
    }

    It 'does not stop it from <_>' -ForEach @(
        '$files | ForEach-Object { try { Import-LakeJson $_ } catch { } } | TARGET'
        '$files | ForEach-Object { try { Import-LakeJson $_ } catch { $null = $_.Exception.ToString(), $_.Exception.StackTrace } } | TARGET'
        '$files | ForEach-Object { try { try { Import-LakeJson $_ } finally { } } catch { } } | TARGET'
        'function Read-One($f) { Import-LakeJson $f }; $files | ForEach-Object { try { Read-One $_ } catch { } } | TARGET'
        '$files | ForEach-Object { try { Import-LakeJson $_ } catch [Exception] { } } | TARGET'
        '$files[0], $null, $files[2] | ForEach-Object { try { Import-LakeJson -LiteralPath $_ } catch { } } | TARGET'
        'function Save { $input | TARGET }; foreach ($set in $files, $files[0, 2]) { $set | ForEach-Object { Import-LakeJson $_ } | Save }'
        'foreach ($set in $files, $files[0, 2]) { try { $(foreach ($f in $set) { Import-LakeJson $f }) | TARGET } finally { } }'
        '$files | ForEach-Object { trap { continue } Import-LakeJson $_ } | TARGET'
        '$files[0, 2] | ForEach-Object { Import-LakeJson $_ | Select-Object -First 1 } | TARGET'
        'Import-LakeJson in/2.json; Import-LakeJson $files[0, 2] | TARGET'
        'foreach ($set in $files, $files[0, 2]) { $(foreach ($f in $set) { Import-LakeJson $f }) | TARGET }'
    ) {
        (Invoke-Export $_).Rows | Should -BeExactly 'a c'
    }

    It 'stops a table load too, and names the read' {
        $result = Invoke-Export 'Connect-SynapsePool -Path dw.duckdb
            $null = @{ v = "old" } | Export-SynapseTable t
            $files | ForEach-Object { Import-LakeJson $_ } | Export-SynapseTable t -Mode Overwrite
            (Import-SynapseTable t).v'
        $result.Output | Should -BeExactly old
        $result.ErrorIds[-1] | Should -Be InputFailed
        $result.Messages | Should -BeLike '*Nothing was written*2.json*'
    }

    It 'leaves the other loads of a loop alone' {
        $null = Invoke-Export '$files | ForEach-Object { Import-LakeJson $_ | Export-LakeJson "each/$(Split-Path -Leaf $_)" }'
        (Get-ChildItem (Join-Path $TestDrive each)).Name | Should -Be 1.json, 3.json
    }
}

Describe 'A condition that fails for a row' {
    BeforeAll {
        $null = New-TestFile counts.json '{"v":"a","n":1}', '{"v":"b","n":0}', '{"v":"c","n":2}'
    }

    It 'stops the target of <_>' -ForEach @(
        'function Save { $input | TARGET }; READ | Select-LakeRow { 1 / $_.n } | Select-LakeColumn v | Save'
        'function Save { $input | TARGET }; @{ v = "a"; n = 1 }, @{ v = "b"; n = 0 } | Select-LakeRow { 1 / $_.n } | Save'
        '1 | ForEach-Object { $rows = READ | Select-LakeRow { 1 / $_.n }; $rows } | TARGET'
        '(READ | Select-LakeRow { 1 / $_.n }) | TARGET'
        '$(foreach ($i in 1) { READ | Select-LakeRow { $x = 1 / $_.n; $true } }) | TARGET'
        '$ErrorActionPreference = "SilentlyContinue"; (READ | Select-LakeRow { 1 / $_.n }) | TARGET'
        'function Test-Row($n) { 1 / $n }; (READ | Select-LakeRow { Test-Row $_.n }) | TARGET'
        'class Rule { static [bool] Of($n) { return 1 / $n } }; (READ | Select-LakeRow { [Rule]::Of($_.n) }) | TARGET'
        'READ | Select-LakeRow { $_.n -or (Get-Item nowhere) } | TARGET'
        'READ | Assert-LakeRow { if (-not $_.n) { Write-Error no }; $true } | TARGET'
    ) {
        (Invoke-Export $_.Replace('READ', 'Import-LakeJson counts.json')).Rows | Should -BeExactly old
    }

    It 'does not stop the target of <_>' -ForEach @(
        'READ | Select-LakeRow { try { 1 / $_.n } catch { $false } } | TARGET'
        'READ | Select-LakeRow { $_.n -or (Get-Item nowhere -ErrorAction SilentlyContinue) } | TARGET'
        'READ | Select-LakeRow { $_.n -or (Get-Item nowhere 2>$null) } | TARGET'
        'function Test-Row($n) { 1 / $n }; (READ | Select-LakeRow { try { Test-Row $_.n } catch { } }) | TARGET'
        'class Safe { static [bool] Of($n) { try { return 1 / $n } catch { return $false } } }
            (READ | Select-LakeRow { [Safe]::Of($_.n) }) | TARGET'
        '$null = READ | Select-LakeRow { 1 / $_.n }; READ | Select-LakeRow { $_.n } | TARGET'
    ) {
        (Invoke-Export $_.Replace('READ', 'Import-LakeJson counts.json')).Rows | Should -BeExactly 'a c'
    }
}

Describe 'The reject file of a load' {
    BeforeAll {
        $null = New-TestFile first.json '{"v":"a","n":1}', '{"v":"first","n":"x"}', '{"v":null,"n":1}'
        $null = New-TestFile second.json '{"v":"second","n":"y"}', '{"v":"c","n":1}'
        $rejects = Join-Path $TestDrive rejects.json
        $read = 'Import-LakeJson $_ -Schema @{ n = "long" } -RejectPath rejects.json'
    }

    BeforeEach { Set-Content -LiteralPath $rejects '{"reason":"earlier"}' }

    It 'stays as it was when <_> fails' -ForEach @(
        '"first.json" | ForEach-Object { READ } | Convert-LakeColumn v long | TARGET'
        '"first.json", "in/none.json" | ForEach-Object { READ } | TARGET'
        '"first.json" | ForEach-Object { READ -MaxErrors 0 } | TARGET'
        'Import-LakeJson first.json | Assert-LakeRow -NotNull v -RejectPath rejects.json | Convert-LakeColumn v long | TARGET'
    ) {
        (Invoke-Export $_.Replace('READ', $read)).Rows | Should -BeExactly old

        (Import-LakeJson $rejects).reason | Should -BeExactly earlier
        Get-ChildItem $TestDrive -Force -Filter .lakeetl-* | Should -BeNullOrEmpty
    }

    It 'is replaced at once where a target was only looked up' {
        $null = Invoke-Export "(Get-Command Export-SynapseTable).Parameters.Count; 'second.json' | ForEach-Object { $read }"

        Get-Content $rejects | Should -BeLike '*second*'
    }

    It 'gets the rejects of all its reads and checks, with an earlier file: <_>' -ForEach $true, $false {
        if (-not $_) { Remove-Item $rejects }

        $result = Invoke-Export "'first.json', 'second.json' | ForEach-Object { $read } |
            Assert-LakeRow -NotNull v -RejectPath rejects.json | TARGET"

        $result.Rows | Should -BeExactly 'a c'
        $lines = Get-Content $rejects
        $lines | Should -HaveCount 3
        "$lines" | Should -BeLike '*first*second*-NotNull v*'
    }
}
