Context 'reading' {
    It 'reads some columns and some rows' {
        $null = New-Row 'id,name' '1,a' "2,it's" '3,c' | Export-TestTable $table
        $rows = @(Import-TestTable $table -First 2 | Select-LakeColumn NAME)
        $rows.Count | Should -Be 2
        $rows[0].PSObject.Properties.Name | Should -BeExactly NAME
        { Import-TestTable $table | Select-LakeColumn nmae } | Should -Throw -ErrorId 'UnknownColumn,*' -ExpectedMessage '*name*'
    }

    if ($hasSql) {
        It 'reads a query with parameters' {
            $null = New-Row 'id,name' '1,a' "2,it's" '3,c' | Export-SynapseTable $table
            (Import-SynapseTable -Query "SELECT id FROM $table WHERE name = @name AND id > @least" -Parameter @{ name = "it's"; least = 1 }).id | Should -Be 2
            @(Import-SynapseTable -Query "SELECT id FROM $table" -First 1).Count | Should -Be 1
        }

        It 'runs statements, and writes rows only where there are some' {
            $null = New-Row 'id,name' '1,a' | Export-SynapseTable $table
            Invoke-SynapseQuery "UPDATE $table SET name = @name" -Parameter @{ name = $null } | Should -BeNullOrEmpty
            (Invoke-SynapseQuery "SELECT COUNT(*) AS n FROM $table WHERE name IS NULL").n | Should -Be 1
            { Invoke-SynapseQuery "SELECT nothing_such FROM $table" } | Should -Throw -ErrorId 'QueryFailed,*'
        }

        It 'writes every result of a batch, and imports the first' {
            $null = New-Row 'id' 1 | Export-SynapseTable $table
            (Invoke-SynapseQuery "SELECT id FROM $table; UPDATE $table SET id = @id; SELECT id FROM $table" -Parameter @{ id = 2 }).id | Should -Be 1, 2
            (Import-SynapseTable -Query "SELECT id FROM $table; SELECT id + 1 AS id FROM $table").id | Should -Be 2
        }

        It 'finds a table by any spelling of its name' {
            $schema, $name = ($warehouse.Schema ?? 'dbo'), $table.Split('.')[-1]
            $null = New-Row 'id' 1 | Export-SynapseTable "$schema.$name"
            $database = $warehouse.Pool.Database ?? [IO.Path]::GetFileNameWithoutExtension($warehouse.Pool.Path)
            $table, "[$schema].[$name]", "`"$database`".$schema.$name" | ForEach-Object { (Import-SynapseTable $_).id } | Should -Be 1, 1, 1
            { Import-SynapseTable "${table}x" } | Should -Throw -ErrorId 'TableNotFound,*' -ExpectedMessage "*nearest*$name*"
        }
    }
}
