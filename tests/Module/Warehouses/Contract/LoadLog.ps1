Context 'the load log' {
    BeforeAll {
        function Get-NewFile([switch] $IncludeChanged) {
            Get-LakeItem (Join-Path $TestDrive $landing) -Recurse -File | Select-LakeNewFile @target -IncludeChanged:$IncludeChanged -WarningAction Ignore
        }

        function Add-File([object] $New, [string] $Mode = 'Append') {
            $New | Import-LakeJson | Where-Object id -GT 0 | Export-TestTable $table -Mode $Mode -SourceFile $New -WarningAction Ignore
        }
    }

    BeforeEach {
        $landing = "landing$(Get-Random)"
        $target = $warehouse ? @{ Table = $table } : @{ DeltaPath = $table }
    }

    It 'skips a load whose id it has' {
        $null = New-Row 'id' 1 | Export-TestTable $table -LoadId day-1
        $again = New-Row 'id' 2 | Export-TestTable $table -LoadId day-1
        "$($again.Skipped) $($again.RowsWritten) $($again.LoadId)" | Should -Be 'True 0 day-1'
        $null = New-Row 'id' 3 4 | Export-TestTable $table -Mode Append -LoadId DAY-1
        Get-TableText $table | Should -BeExactly '1 3 4'
        Get-TestLoadId $table | Should -BeExactly day-1, DAY-1
        if ($warehouse) {
            $loads = Get-SynapseLoad $table
            $loads.ForEach{ "$($_.LoadId) $($_.Mode) $($_.RowsWritten)" } | Should -BeExactly 'day-1 ErrorIfExists 1', 'DAY-1 Append 2'
            ([datetimeoffset]::UtcNow - $loads[0].LoadedAt).Duration() | Should -BeLessThan ([timespan]'00:20:00')
        }
    }

    It 'does not record a load that failed' {
        $null = New-Row 'id' 1 | Export-TestTable $table
        { New-Row 'id' 'x' | Export-TestTable $table -Mode Append -LoadId retry } | Should -Throw -ErrorId 'ValueDoesNotFit,*'
        (New-Row 'id' 2 | Export-TestTable $table -Mode Append -LoadId retry).Skipped | Should -BeFalse
    }

    It 'loads each file once, counts a filtered one as loaded, and is quiet with nothing new' {
        # A Delta table holds its own log, and rows without columns create no table.
        if (-not $warehouse) {
            New-TestTable $table 'id bigint'
        }
        $null = New-TestFile "$landing/a.json" '{"id":0}'
        (Add-File (Get-NewFile)).RowsWritten | Should -Be 0
        $null = New-TestFile "$landing/sub/é b.json" '{"id":1}'
        $new = Get-NewFile
        $new.Name | Should -BeExactly 'é b.json'
        $null = Add-File $new
        $new = Get-NewFile
        $new | Should -BeNullOrEmpty
        $result = $new | Import-LakeJson | Export-TestTable $table -Mode Append -SourceFile $new 3>&1
        $result.Skipped | Should -BeExactly $true
        if ($warehouse) {
            (Get-SynapseLoad $table -File).Path | Split-Path -Leaf | Sort-Object | Should -BeExactly 'a.json', 'é b.json'
        }
        Get-TableText $table | Should -BeExactly '1'
    }

    It 'loads nothing, and says why, when another run took one of its files' {
        $null = New-TestFile "$landing/a.json" '{"id":1}'
        $first = Get-NewFile
        $null = New-TestFile "$landing/b.json" '{"id":2}'
        $second = Get-NewFile
        $null = Add-File $first
        $result = $second | Import-LakeJson | Export-TestTable $table -Mode Append -SourceFile $second -WarningVariable why -WarningAction SilentlyContinue
        $result.Skipped | Should -BeTrue
        "$why" | Should -BeLike '*another run*a.json*'
        $null = Add-File (Get-NewFile)
        Get-TableText $table | Should -BeExactly '1 2'
    }

    It 'passes a changed file on only when asked' {
        $null = New-TestFile "$landing/a.json" '{"id":1}'
        $null = Add-File (Get-NewFile)
        $file = New-TestFile "$landing/a.json" '{"id":22}'
        Get-LakeItem $file | Select-LakeNewFile @target -WarningVariable changed -WarningAction SilentlyContinue | Should -BeNullOrEmpty
        "$changed" | Should -BeLike '*a.json*-IncludeChanged*'
        $null = Add-File (Get-NewFile -IncludeChanged)
        Get-NewFile -IncludeChanged | Should -BeNullOrEmpty
        Get-TableText $table | Should -BeExactly '1 22'
    }

    It 'starts the list afresh after an Overwrite, and after the table is dropped' {
        $files = 1, 2 | ForEach-Object { New-TestFile "$landing/$_.json" "{`"id`":$_}" }
        $null = Add-File (Get-NewFile)
        $null = Add-File (Get-LakeItem $files[0]) -Mode Overwrite
        (Get-NewFile).Name | Should -Be 2.json
        $null = New-Row 'id' 9 | Export-TestTable $table -Mode Overwrite
        (Add-File (Get-NewFile)).RowsWritten | Should -Be 2

        Remove-TestTable $table
        $null = Add-File (Get-NewFile | Select-Object -First 1)
        @(Get-NewFile).Count | Should -Be 1
    }

    if ($hasSql) {
        It 'has loaded nothing into a table that was dropped and created again, but remembers through a TRUNCATE' {
            $null = New-TestFile "$landing/a.json" '{"id":1}'
            $null = Add-File (Get-NewFile)
            $null = New-Row 'id' 2 | Export-SynapseTable $table -Mode Append -LoadId one
            Invoke-SynapseQuery "TRUNCATE TABLE $table"
            Get-NewFile | Should -BeNullOrEmpty

            Invoke-SynapseQuery "DROP TABLE $table"
            Invoke-SynapseQuery "CREATE TABLE $table (id bigint)"
            Get-SynapseLoad $table | Should -BeNullOrEmpty
            $null = New-Row 'id' 2 | Export-SynapseTable $table -Mode Append -LoadId one
            $null = Add-File (Get-NewFile)
            Get-NewFile | Should -BeNullOrEmpty
            Get-TableText $table | Should -BeExactly '1 2'
        }
    }
}
