Context 'upserts of records that lack keys' {
    BeforeEach {
        $null = New-Row 'id,name,n' '1,a,10' '2,b,20' | Export-TestTable $table
        $changes = New-TestFile "changes$(Get-Random).json" '{"id":1,"name":"x"}', '{"id":2,"n":21}', '{"id":3,"n":30}'
    }

    It 'warns of the values that it blanks' {
        $null = Import-LakeJson $changes |
            Export-TestTable $table -Mode Upsert -Key id -WarningVariable said -WarningAction SilentlyContinue
        "$said" | Should -BeLike "*1 in 'name'*1 in 'n'*-SkipNull*"
        Get-TableText $table | Should -BeExactly '1,x,NULL 2,NULL,21 3,NULL,30'
    }

    It 'leaves them with -SkipNull' {
        $null = Import-LakeJson $changes | Export-TestTable $table -Mode Upsert -Key id -SkipNull -WarningAction Stop
        Get-TableText $table | Should -BeExactly '1,x,10 2,b,21 3,NULL,30'
    }
}

Context 'upserts by a text key' {
    It 'keeps the key <_> apart from abc, or says that it took them for equal' -ForEach 'ABC', 'abc ' {
        $null = New-Row 'id,n' 'abc,1' | Export-TestTable $table
        $null = New-Row 'id,n' "$_,2" |
            Export-TestTable $table -Mode Upsert -Key id -WarningVariable said -WarningAction SilentlyContinue
        $values = (Import-TestTable $table).n | Sort-Object
        "$values $("$said" -like "*spelled in another way: 1 in 'id'*")" | Should -BeIn '1 2 False', '2 True'

        $null = New-Row 'id,n' 'new,3' | Export-TestTable $table -Mode Append
        $null = New-Row 'id,n' 'new,4' | Export-TestTable $table -Mode Upsert -Key id -WarningAction Stop
    }

    It 'stores the sign of a zero' {
        $null = @{ k = 1; v = 0.0 }, @{ k = 2; v = 1.5 } | Export-TestTable $table
        foreach ($zero in [double]::NegativeZero, 0.0) {
            @{ k = 1; v = $zero } | Export-TestTable $table -Mode Upsert -Key k 3>$null | Get-CountText | Should -Be '+0 ~1 -0'
            [double]::IsNegative((Import-TestTable $table | Where-Object k -EQ 1).v) | Should -Be ([double]::IsNegative($zero))
        }
    }
}
