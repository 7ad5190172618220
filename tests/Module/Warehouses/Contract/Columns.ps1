Context 'columns' {
    It 'refuses a column that the table lacks, and rows that lack a required one' {
        New-TestTable $table 'id int NOT NULL, name varchar(10)'
        { New-Row 'id,nmae' '1,a' | Export-TestTable $table -Mode Append } | Should -Throw -ErrorId 'ColumnNotInTable,*' -ExpectedMessage "*'nmae'*name*Evolve*"
        { New-Row 'name' 'a' | Export-TestTable $table -Mode Append } | Should -Throw -ErrorId 'ColumnRequired,*' -ExpectedMessage "*'id'*"
        Get-TableText $table | Should -BeExactly ''
    }

    It 'adds columns, and widens numbers and text, with Evolve' {
        $first = [ordered]@{ id = 1; amount = 5L; price = 1.5; name = 'a' }
        if ($warehouse) {
            $null = $first | Export-SynapseTable $table -ColumnType @{ price = 'decimal(3,1)'; name = 'varchar(2)' }
        }
        else {
            New-TestTable $table 'id int, amount bigint, price decimal(3,1), name string'
            $null = $first | Export-TestTable $table -Mode Append
        }
        $null = [ordered]@{ id = 3000000000; amount = 5.5; price = 1234.567; name = 'b' * 300; added = $true } | Export-TestTable $table -Mode Append -SchemaChange Evolve
        Get-TableText $table | Should -BeExactly "1,5,1.500,a,NULL 3000000000,5.5,1234.567,$('b' * 300),true"
    }

    It 'never lets Evolve change a value that is already there' {
        $null = @{ id = 9007199254740993 } | Export-TestTable $table
        $null = @{ id = 1.5 } | Export-TestTable $table -Mode Append -SchemaChange Evolve
        { @{ id = 'x'; added = 1 } | Export-TestTable $table -Mode Append -SchemaChange Evolve } | Should -Throw -ErrorId 'ValueDoesNotFit,*'
        Get-TableText $table | Should -BeExactly '1.5 9007199254740993.0'
    }

    It 'replaces the definition with Recreate' {
        $null = New-Row 'id,old' '1,a' | Export-TestTable $table
        $null = New-Row 'name,id' 'b,x' | Export-TestTable $table -Mode Overwrite -SchemaChange Recreate
        (Import-TestTable $table | Get-LakeSchema).ForEach{ "$($_.Name):$($_.Type)" } | Should -BeExactly 'name:string', 'id:string'
        Get-TableText $table | Should -BeExactly 'b,x'
    }

    if ($hasSql) {
        It 'leaves a defaulted column to the database' {
            if ($warehouse.Dialect -match 'Fabric') {
                Set-ItResult -Skipped -Because 'Fabric has no defaults'
            }
            Invoke-SynapseQuery "CREATE TABLE $table (id int, state int NOT NULL DEFAULT 7)"
            $null = New-Row 'id' 1 | Export-SynapseTable $table -Mode Append
            Get-TableText $table | Should -BeExactly '1,7'
        }

        It 'creates the columns that -ColumnType asks for, and holds the rows to them' {
            $types = @{ ID = 'smallint'; price = 'decimal(6,2)'; code = 'varchar(3)' }
            { New-Row 'id,price,code' '1,5,abcd' | Export-SynapseTable $table -ColumnType $types } | Should -Throw -ErrorId 'ValueDoesNotFit,*' -ExpectedMessage "*'abcd' is too long*"
            { New-Row 'id' 1 | Export-SynapseTable $table -ColumnType @{ id = 'int); DROP TABLE b--' } } | Should -Throw -ErrorId 'InvalidLoadOption,*'
            { New-Row 'id' 1 | Export-SynapseTable $table -ColumnType @{ di = 'int' } } | Should -Throw -ErrorId 'UnknownColumn,*'
            $null = New-Row 'id,price,code' '1,5,abc' | Export-SynapseTable $table -ColumnType $types
            Get-TableText $table | Should -BeExactly '1,5.00,abc'
        }
    }
}
