Context 'a load without rows' {
    It 'uses up its load id only with -AllowEmpty' {
        $load = @{ Mode = 'Append'; LoadId = 'monday' }
        (@() | Export-TestTable $table @load).Reason | Should -BeLike '*-AllowEmpty*'
        (Import-LakeCsv (New-TestFile header.csv 'id') | Export-TestTable $table @load).Skipped | Should -BeTrue
        (Import-TestTable $table | Get-LakeSchema).Name | Should -BeExactly id
        (New-Row 'id' 1 | Export-TestTable $table @load).Skipped | Should -BeFalse

        $load.LoadId = 'tuesday'
        (@() | Export-TestTable $table @load -AllowEmpty).Skipped | Should -BeFalse
        (New-Row 'id' 2 | Export-TestTable $table @load).Skipped | Should -BeTrue
        Get-TableText $table | Should -BeExactly '1'
    }

    if ($hasSql) {
        It 'runs no action and keeps its load id' {
            $null = New-Row 'id' 1 | Export-SynapseTable $table
            $load = @{ Table = $table; Mode = 'Append'; LoadId = 'monday'; PreAction = "DELETE FROM $table WHERE id = 1"; PostAction = "UPDATE $table SET id = id + 10" }
            (@() | Export-SynapseTable @load).Skipped | Should -BeTrue
            (Import-LakeCsv (New-TestFile header.csv 'id,other') | Export-SynapseTable @load).Reason | Should -BeLike '*-AllowEmpty*'
            Get-TableText $table | Should -BeExactly '1'
            $null = New-Row 'id' 2 | Export-SynapseTable @load
            Get-TableText $table | Should -BeExactly '12'
        }

        It 'does both with -AllowEmpty' {
            $null = New-Row 'id' 1 | Export-SynapseTable $table
            $null = @() | Export-SynapseTable $table -Mode Append -LoadId monday -PreAction "DELETE FROM $table" -AllowEmpty
            (New-Row 'id' 2 | Export-SynapseTable $table -Mode Append -LoadId monday).Skipped | Should -BeTrue
            Get-TableText $table | Should -BeExactly ''
        }
    }
}
