BeforeAll {
    . "$PSScriptRoot/../Support/OtherEngines.ps1"
    $engines = Start-Engines

    # Carries out an order of delta_turns.py. After a turn of delta-rs there is nothing to do.
    function Invoke-Order([string] $Table, [hashtable] $Order) {
        $load, $upkeep, $city = $Order.load, $Order.upkeep, $Order.city
        if ($city) {
            $load.Where = { $_.city -ceq $city }
        }
        if ($null -ne $load) {
            $null = Import-LakeJson $Order.source -Schema $Order.types | Export-LakeDelta $Table @load -ErrorAction Stop
        }
        if ($null -ne $upkeep) {
            $null = Optimize-LakeDelta $Table @upkeep -ErrorAction Stop
        }
    }

    function Compare-Model([string] $Table, [long] $LowestId) {
        $all, $filtered = "$TestDrive/$(New-Guid).jsonl", "$TestDrive/$(New-Guid).jsonl"
        $null = Import-LakeDelta $Table | Export-LakeJson $all
        $null = Import-LakeDelta $Table | Select-LakeRow { $_.id -ge $LowestId } | Export-LakeJson $filtered
        $files = @{ path = $Table; all_rows = $all; filtered_rows = $filtered; lowest_id = $LowestId }
        (Invoke-Engines $engines delta_turns.differences $files) -join "`n"
    }

    function Add-CityRow([string] $Table, [long[]] $Id, [string] $City = 'New York') {
        $null = $Id.ForEach{ [pscustomobject]@{ id = $_; city = $City } } |
            Export-LakeDelta $Table -Mode Append -PartitionBy city
    }

    # Moves the one file of a new table to where the first releases put it.
    function Move-ToEscapedPath([string] $Table) {
        $file = Get-Item "$Table/*.parquet"
        $file | Move-Item -Destination (New-Item -ItemType Directory "$Table/city=New York")
        $commit = Get-Item "$Table/_delta_log/*.json"
        (Get-Content $commit).Replace($file.Name, "city=New%20York/$($file.Name)") | Set-Content $commit
    }

    function Get-OurId([string] $Table) {
        (Import-LakeDelta $Table).id | Sort-Object
    }

    function Invoke-DeltaRs([string] $Function, [string] $Path, [hashtable] $Arguments = @{}) {
        Invoke-Engines $engines "delta_rs.$Function" ($Arguments + @{ path = $Path })
    }
}

AfterAll { Stop-Engines $engines }

Describe 'A Delta table that delta-rs changes too' {
    BeforeEach {
        $table = Join-Path $TestDrive (New-Guid)
    }

    It 'shows Polars the values of partitions that have no folder' {
        Add-CityRow $table 1
        Add-CityRow $table 2 'San José'
        Invoke-DeltaRs cities_in_polars $table | Should -BeExactly 'New York', 'San José'
    }

    It 'equals the model after each turn: seed <Seed>, made by <Creator>, partitioned by <PartitionBy>' -ForEach @(
        @{ Seed = 1; Creator = 'LakeEtl'; PartitionBy = @() }
        @{ Seed = 2; Creator = 'DeltaRs'; PartitionBy = @() }
        @{ Seed = 3; Creator = 'LakeEtl'; PartitionBy = @('city') }
        @{ Seed = 4; Creator = 'DeltaRs'; PartitionBy = @('city') }
        @{ Seed = 5; Creator = 'LakeEtl'; PartitionBy = 'day', 'city' }
        @{ Seed = 6; Creator = 'DeltaRs'; PartitionBy = 'city', 'day' }
    ) {
        $start = @{ path = $table; seed = $Seed; partition_by = $PartitionBy; creator = $Creator }
        $taken = @()
        foreach ($turn in Invoke-Engines $engines delta_turns.plan $start) {
            $taken += $turn
            try {
                $order = Invoke-Engines $engines delta_turns.take @{ path = $table; turn = $turn } |
                    ConvertFrom-Json -AsHashtable
                Invoke-Order $table $order
                $differences = Compare-Model $table $order.lowest_id
            }
            catch {
                $differences = "$_"
            }
            $differences | Should -BeNullOrEmpty -Because "the turns were $($taken -join ', ')"
        }
        $taken.Count | Should -BeGreaterThan 20
    }

    It 'keeps no old rows after a <Step> in the partition <City>' -ForEach @(
        @{ Step = 'delete'; With = @{ condition = 'id = 1' }; City = 'New York'; Left = 2 }
        @{ Step = 'delete'; With = @{ condition = 'id = 1' }; City = '+,&()@;!$'; Left = 2 }
        @{ Step = 'merge'; With = @{ key = 1 }; City = 'New York'; Left = -1, 2 }
    ) {
        Add-CityRow $table 1, 2 $City
        Invoke-DeltaRs $Step $table $With
        Invoke-DeltaRs ids $table | Should -Be $Left
        Get-OurId $table | Should -Be $Left
    }

    It 'has escaped paths of the first releases beside new ones' {
        Add-CityRow $table 1, 2
        Move-ToEscapedPath $table
        Add-CityRow $table 3
        Invoke-DeltaRs ids $table | Should -Be 1, 2, 3

        $null = [pscustomobject]@{ id = 1; city = 'Oslo' } | Export-LakeDelta $table -Mode Upsert -Key id
        (Optimize-LakeDelta $table -Vacuum -RetainDays 0).FilesRemoved | Should -Be 3
        Invoke-DeltaRs ids $table | Should -Be 1, 2, 3
        Get-OurId $table | Should -Be 1, 2, 3
    }

    It 'is set right by an <Load.Mode> after it removed an escaped path (its checkpoint: <HasCheckpoint>)' -ForEach @(
        @{ Load = @{ Mode = 'Upsert'; Key = 'id' }; HasCheckpoint = $false }
        @{ Load = @{ Mode = 'Upsert'; Key = 'id' }; HasCheckpoint = $true }
        @{ Load = @{ Mode = 'Append' }; HasCheckpoint = $true }
    ) {
        Add-CityRow $table 1, 2
        Move-ToEscapedPath $table
        Invoke-DeltaRs delete $table @{ condition = 'id = 1' }
        if ($HasCheckpoint) {
            Invoke-DeltaRs checkpoint $table
        }
        Get-OurId $table | Should -Be 2

        $null = [pscustomobject]@{ id = 3; city = 'Oslo' } | Export-LakeDelta $table @Load
        Invoke-DeltaRs ids $table | Should -Be 2, 3
        Get-OurId $table | Should -Be 2, 3
    }

    It 'is vacuumed and loaded past the malformed checkpoint that it writes for a removed null partition' {
        Invoke-DeltaRs create $table @{ cities = 'New York', $null }
        Invoke-DeltaRs delete $table @{ condition = 'id = 2' }
        Invoke-DeltaRs checkpoint $table
        Invoke-DeltaRs is_valid_parquet (Get-Item "$table/_delta_log/*.parquet") | Should -BeFalse

        (Optimize-LakeDelta $table -Vacuum -RetainDays 0).FilesRemoved | Should -Be 1
        3..11 | ForEach-Object { Add-CityRow $table $_ }
        Invoke-DeltaRs is_valid_parquet (Get-Item "$table/_delta_log/*10.checkpoint.parquet") | Should -BeTrue
        Invoke-DeltaRs ids $table | Should -Be (@(1) + 3..11)
        Get-OurId $table | Should -Be (@(1) + 3..11)
    }

    It 'gets a checkpoint from it after one of ours that has a removed null partition' {
        foreach ($id in 0..10) {
            $null = [pscustomobject]@{ id = $id; city = $null }, [pscustomobject]@{ id = 99; city = 'Oslo' } |
                Export-LakeDelta $table -Mode Overwrite -PartitionBy city
        }
        Invoke-DeltaRs delete $table @{ condition = 'id = 99' }
        Invoke-DeltaRs checkpoint $table
        "$table/_delta_log/*11.checkpoint.parquet" | Should -Exist
        Invoke-DeltaRs ids $table | Should -Be 10
        Get-OurId $table | Should -Be 10
    }
}

# The turns step around these faults. Once one is mended, they need not.
Describe 'On a table that nobody else wrote, delta-rs' {
    BeforeEach {
        $table = Join-Path $TestDrive (New-Guid)
    }

    It 'keeps the old rows after a merge into a file with an escaped path' {
        Invoke-DeltaRs create $table @{ cities = 'New York', 'New York' }
        Invoke-DeltaRs merge $table @{ key = 1 }
        Invoke-DeltaRs ids $table | Should -Be @(-1, 1, 2, 2)
    }

    It 'reads a list as null that is empty or has a null, which LakeEtl does not' {
        foreach ($list in @(7), @(), @(1, $null)) {
            Invoke-DeltaRs append_list $table @{ values = $list }
        }
        Invoke-DeltaRs count_null_lists $table | Should -Be 2
        Import-LakeDelta $table | Select-LakeRow { $null -ne $_.tags } | Should -HaveCount 3
    }
}
