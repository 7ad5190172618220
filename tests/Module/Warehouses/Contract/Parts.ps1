Context 'parts of a table' {
    BeforeEach {
        $file = New-TestFile "parts$(Get-Random).csv" 'id,day,region', '1,2026-01-01,eu', '2,2026-01-02,EU', '3,2026-01-02,us', '4,,'
        $null = Import-LakeCsv $file | Export-TestTable $table
    }

    It 'overwrites one day, as often as it is loaded' {
        $day = [datetime]'2026-01-02'
        $counts = 1, 2 | ForEach-Object {
            [ordered]@{ id = 5; day = $day } | Export-TestTable $table -Mode Overwrite -Where { $_.day -ge $day -and $_.day -lt $day.Date.AddDays(1) } |
                Get-CountText
        }
        $counts | Should -Be '+1 ~0 -2', '+1 ~0 -1'
        Get-TableText $table | Should -BeExactly '1,2026-01-01,eu 4,NULL,NULL 5,2026-01-02,NULL'
    }

    It 'syncs the rows that Where-Object would keep, whatever the collation' {
        New-Row 'id,region' '2,EU' '3,us' '5,NULL' | Export-TestTable $table -Mode Sync -Key id -Where { $_.region -cne 'eu' } |
            Get-CountText | Should -Be '+1 ~0 -1'
        Get-TableText $table | Should -BeExactly '1,2026-01-01,eu 2,2026-01-02,EU 3,2026-01-02,us 5,NULL,NULL'
    }

    It 'refuses a row or a key outside the part, and a condition that only PowerShell can test' {
        { New-Row 'id,region' '3,us' '5,eu' | Export-TestTable $table -Mode Overwrite -Where { $_.region -eq 'us' } } |
            Should -Throw "Row 2 (region = 'eu')*" -ErrorId 'RowOutsidePart,*'
        { New-Row 'id,region' '3,us' '1,us' | Export-TestTable $table -Mode Sync -Key id -Where { $_.region -eq 'us' } } |
            Should -Throw "*(id = '1')*" -ErrorId 'KeyOutsidePart,*'
        { New-Row 'id,region' '3,us' | Export-TestTable $table -Mode Overwrite -Where { $_.region.Trim() -eq 'us' } } |
            Should -Throw -ErrorId 'InexactCondition,*'
        foreach ($unset in { $_.id -ge $neverSet }, { $_.id -ge [int]$neverSet }, { $_.id -ge ($neverSet ?? $norThis) }) {
            { New-Row 'id' 3 | Export-TestTable $table -Mode Overwrite -Where $unset } |
                Should -Throw '*null*' -ErrorId 'InexactCondition,*'
        }
        Get-TableText $table | Should -BeExactly '1,2026-01-01,eu 2,2026-01-02,EU 3,2026-01-02,us 4,NULL,NULL'
    }
}
