Context 'modes' {
    It 'creates a table, and by default refuses to touch it again' {
        $result = New-Row 'id,name' '1,a' '2,b' | Export-TestTable $table
        "$($result.Table) $($result.Mode) $($result.RowsWritten) $($result.Skipped)" | Should -BeExactly "$table ErrorIfExists 2 False"
        $result.Duration | Should -BeGreaterThan ([timespan]::Zero)
        { New-Row 'id,name' '3,c' | Export-TestTable $table } | Should -Throw -ErrorId 'TableExists,*'
        Get-TableText $table | Should -BeExactly '1,a 2,b'
    }

    It 'creates a missing table with Ignore, and then skips without reading' {
        (New-Row 'id' 1 | Export-TestTable $table -Mode Ignore).Skipped | Should -BeFalse
        $result = Import-LakeJson (New-TestFile broken.json '{"id":') | Export-TestTable $table -Mode Ignore
        "$($result.Skipped) $($result.RowsWritten)" | Should -Be 'True 0'
        Get-TableText $table | Should -BeExactly '1'
    }

    It 'appends by name, whatever the order and case, with null for a missing column' {
        $null = New-Row 'id,name,city' '1,a,x' | Export-TestTable $table -Mode Append
        $null = New-Row 'NAME,Id' 'b,2' | Export-TestTable $table -Mode Append
        Get-TableText $table | Should -BeExactly '1,a,x 2,b,NULL'
    }

    It 'overwrites the rows and keeps the definition' {
        New-TestTable $table 'id smallint, price decimal(6,2), note varchar(10)'
        $null = New-Row 'id,price' '1,5' | Export-TestTable $table -Mode Append
        $null = New-Row 'id,price' '2,7' '3,8' | Export-TestTable $table -Mode Overwrite
        Get-TableText $table | Should -BeExactly '2,7.00,NULL 3,8.00,NULL'
    }

    It 'overwrites with no rows only when that is allowed' {
        $null = New-Row 'id' 1 | Export-TestTable $table -Mode Overwrite
        { @() | Export-TestTable $table -Mode Overwrite } | Should -Throw -ErrorId 'EmptyOverwrite,*'
        { Import-TestTable $table -First 0 | Export-TestTable $table -Mode Overwrite } | Should -Throw -ErrorId 'EmptyOverwrite,*'
        (@() | Export-TestTable $table -Mode Append).RowsWritten | Should -Be 0
        Get-TableText $table | Should -BeExactly '1'
        $null = @() | Export-TestTable $table -Mode Overwrite -AllowEmpty
        Get-TableText $table | Should -BeExactly ''
    }

    It 'overwrites a table from itself' {
        $null = New-Row 'id,name' '1,a' '2,b' | Export-TestTable $table
        $null = Import-TestTable $table | Select-LakeColumn id | Export-TestTable $table -Mode Overwrite
        Get-TableText $table | Should -BeExactly '1,NULL 2,NULL'
    }

    It 'upserts by a key of two columns, and keeps the columns that the rows lack' {
        $null = New-Row 'id,part,name,kept' '1,1,a,x' '1,2,b,y' | Export-TestTable $table -Mode Upsert -Key id, part
        (New-Row 'ID,part,name' '1,2,NULL' '2,1,c' | Export-TestTable $table -Mode Upsert -Key id, PART).RowsWritten | Should -Be 2
        $null = New-Row 'id,part' '1,1' '3,3' | Export-TestTable $table -Mode Upsert -Key id, part
        Get-TableText $table | Should -BeExactly '1,1,a,x 1,2,NULL,y 2,1,c,NULL 3,3,NULL,NULL'
    }

    It 'refuses to upsert with a null, repeated or unknown key' {
        { New-Row 'id,name' '7,a' '7,b' | Export-TestTable $table -Mode Upsert -Key id } | Should -Throw -ErrorId 'DuplicateKey,*' -ExpectedMessage "*id = '7'*"
        { Import-TestTable $table } | Should -Throw -ErrorId ($warehouse ? 'TableNotFound,*' : 'PathNotFound,*')
        $null = New-Row 'id,name' '1,a' | Export-TestTable $table
        { New-Row 'id,name' '1,b' '1,c' | Export-TestTable $table -Mode Upsert -Key id } | Should -Throw -ErrorId 'DuplicateKey,*'
        { New-Row 'id,name' '1,b' 'NULL,c' | Export-TestTable $table -Mode Upsert -Key id } | Should -Throw -ErrorId 'NullKey,*' -ExpectedMessage 'Row 2,*'
        { New-Row 'id,name' '1,b' | Export-TestTable $table -Mode Upsert -Key nr } | Should -Throw -ErrorId 'UnknownColumn,*'
        Get-TableText $table | Should -BeExactly '1,a'
    }

    It 'checks the columns and changes nothing under -WhatIf' {
        New-Row 'id' 1 | Export-TestTable $table -LoadId one -WhatIf | Should -BeNullOrEmpty
        (New-Row 'id' 1 | Export-TestTable $table -LoadId one).Skipped | Should -BeFalse
        { New-Row 'other' 2 | Export-TestTable $table -Mode Overwrite -WhatIf } | Should -Throw -ErrorId 'ColumnNotInTable,*'
        Get-TableText $table | Should -BeExactly '1'
    }

    It 'keeps the table when the pipeline throws or is stopped halfway' {
        $null = New-Row 'id' 1 | Export-TestTable $table
        $file = New-TestFile many.json (1..3000).ForEach{ "{`"id`":$_,`"pad`":`"$('x' * 500)`"}" }
        { Import-LakeJson $file | Select-LakeColumn id | Add-LakeColumn id2 { if ($_.id -eq 2999) { throw 'halfway' } 1 } | Select-LakeColumn id2 |
                Rename-LakeColumn id2 id | Export-TestTable $table -Mode Overwrite } | Should -Throw '*halfway*'
        $load = "$((Get-Alias Export-TestTable).Definition) $(ConvertTo-Literal $table) -Mode Overwrite"
        Stop-Halfway "$($warehouse.Connect); 1..9 | ForEach-Object { if (`$_ -eq 5) { `$Halfway.Set(); Start-Sleep 60 } @{ id = `$_ } } | $load" |
            Should -Be Stopped
        Get-TableText $table | Should -BeExactly '1'
    }

    if ($hasSql) {
        It 'runs the actions around the load, and changes nothing if one before it fails' {
            $null = New-Row 'id' 1 2 | Export-SynapseTable $table
            $null = New-Row 'id' 2 | Export-SynapseTable $table -Mode Append -PreAction "DELETE FROM $table WHERE id = 2" -PostAction "UPDATE $table SET id = id + 10"
            { New-Row 'id' 3 | Export-SynapseTable $table -Mode Overwrite -PreAction "DELETE FROM ${table}_missing" } | Should -Throw -ErrorId 'LoadFailed,*'
            Get-TableText $table | Should -BeExactly '11 12'
        }
    }
}
