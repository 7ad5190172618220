BeforeAll {
    . "$PSScriptRoot/../../Support/Warehouses.ps1"
    $file = New-TestFile doubts.csv 'id,name,section', '1,Ada,3.10', '2,,3.2'
    $noon = [datetime]::new(2024, 6, 1, 12, 0, 0, [DateTimeKind]::Utc)
}

Describe 'Convert-LakeColumn -TimeZone' {
    It 'takes a UTC [datetime] as an instant after <_>' -ForEach @(
        'Write-Output', 'Select-LakeColumn t', 'Select-LakeColumn t | Write-Output', 'Convert-LakeColumn t timestamp'
        'Add-LakeColumn t { $_.t } -Force', 'Select-LakeColumn t | Add-LakeColumn t { $_.t } -Force'
    ) {
        $convert = [scriptblock]::Create("@{ t = `$noon } | $_ | Convert-LakeColumn t `$args[0] -TimeZone Europe/Berlin")
        (& $convert timestamptz).t.UtcDateTime | Should -Be $noon
        (& $convert timestamp).t | Should -Be $noon.AddHours(2)
    }

    It 'shifts a UTC field of a struct, and takes the result as clock time' {
        $row = @{ s = @{ t = $noon } } | Convert-LakeColumn s.t timestamp -TimeZone Europe/Berlin |
            Convert-LakeColumn s.t timestamptz -TimeZone Europe/Berlin
        $row.s.t.UtcDateTime | Should -Be $noon
    }

    It 'refuses the kinds <Kinds>' -ForEach @{ Kinds = 'Local' }, @{ Kinds = 'Utc', 'Local' }, @{ Kinds = 'Utc', 'Unspecified' } {
        $rows = $Kinds | ForEach-Object { @{ t = [datetime]::SpecifyKind($noon, $_) } }
        foreach ($type in 'timestamp', 'timestamptz') {
            { $rows | Convert-LakeColumn t $type -TimeZone Europe/Berlin 3>$null } |
                Should -Throw "*column 't'*datetimeoffset*" -ErrorId 'InvalidConversion,*'
        }
    }

    It 'takes a [TimeZoneInfo]' {
        $zone = [TimeZoneInfo]::CreateCustomTimeZone('Own', [timespan]::FromHours(3), 'Own', 'Own')
        $row = @{ t = [datetime]'2024-06-01 15:00' } | Convert-LakeColumn t timestamptz -TimeZone $zone
        $row.t.UtcDateTime | Should -Be $noon
    }
}

Describe 'A lookup' {
    It 'warns <Count> times in <Step>' -ForEach @(
        @{ Step = 'Add-LakeColumn x { $ints[$_.id] }'; Count = 1 }
        @{ Step = 'Add-LakeColumn x { $ints[$_.id] } | Add-LakeColumn y { $_.id + 1 }'; Count = 1 }
        @{ Step = 'Select-LakeRow { $ints.ContainsKey($_.id) }'; Count = 1 }
        @{ Step = 'Add-LakeColumn x { $ints[[int]$_.id] }'; Count = 0 }
        @{ Step = 'Add-LakeColumn x { $longs[$_.id] }'; Count = 0 }
        @{ Step = 'Add-LakeColumn x { $empty[$_.id] }'; Count = 0 }
    ) {
        $ints, $longs, $empty = @{ 1 = 'a' }, @{ 1L = 'a'; other = 'b' }, @{}
        $said = @(& ([scriptblock]::Create("Import-LakeCsv `$file | $Step")) 3>&1) -like 'The lookup*'
        $said.Count | Should -Be $Count
        $said | ForEach-Object { "$_" | Should -BeLike '*type is long*Put `[int`] before the key*' }
    }
}

Describe 'An error' {
    It 'names ?. for a method on a null' {
        { Import-LakeCsv $file | Add-LakeColumn x { $_.name.ToUpper() } } | Should -Throw 'Row 2*with `?. as in*'
        (Import-LakeCsv $file | Add-LakeColumn x { $_.name?.ToUpper() }).x | Should -BeExactly 'ADA', $null
    }

    It 'names the checkpoint for a lost spelling' {
        { Import-LakeCsv $file | Checkpoint-LakeRow | Convert-LakeColumn section string } |
            Should -Throw '*Checkpoint-LakeRow*' -ErrorId 'SpellingLost,*'
    }
}
