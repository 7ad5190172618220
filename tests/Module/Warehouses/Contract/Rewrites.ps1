Context 'a table that is rewritten from itself' {
    BeforeAll {
        $conflict = $warehouse ? 'TableChanged,*' : 'DeltaConflict,*'

        function Add-NewFile {
            $target = $warehouse ? @{ Table = $table } : @{ DeltaPath = $table }
            $new = Get-LakeItem (Join-Path $TestDrive $landing) -File | Select-LakeNewFile @target
            $null = $new | Import-LakeJson | Export-TestTable $table -Mode Append -SourceFile $new
        }

        function Add-Rival {
            $null = New-Row 'id' 9 | Export-TestTable $table -Mode Append
        }

        # It has a runspace of its own, and connects as this one did.
        function Invoke-OtherJob([scriptblock] $Job, [string] $Sql) {
            $target = $warehouse ? @{ Table = $table } : @{ Path = $table }
            $load = $warehouse ? 'Export-SynapseTable' : 'Export-LakeDelta'
            $shell = [powershell]::Create()
            try {
                $null = $shell.AddScript("Import-Module $(ConvertTo-Literal $ModulePath); $($warehouse.Connect)").Invoke()
                $shell.Commands.Clear()
                $null = $shell.AddScript("$Job").AddArgument($load).AddArgument($target).AddArgument($Sql).Invoke()
                $shell.Streams.Error | Should -BeNullOrEmpty
            }
            finally {
                $shell.Dispose()
            }
        }

        function Read-Table {
            Import-TestTable $table
        }

        function Save-Counted {
            $null = @(Read-Table).Count
            $input | Export-TestTable $table -Mode Overwrite
            $null = @(Read-Table).Count
        }

        function Save-Input {
            $input | Export-TestTable $table -Mode Overwrite
        }
    }

    BeforeEach {
        $landing = "landing$(Get-Random)"
        $null = New-TestFile "$landing/a.json" '[{"id":1},{"id":2}]'
        Add-NewFile
    }

    It 'remembers its files, however the rows travel' {
        $rewrites = @(
            { Import-TestTable $table | Select-LakeRow { $_.id -ne 2 } | Export-TestTable $table -Mode Overwrite }
            { Import-TestTable $table | Invoke-LakeQuery 'FROM input' | Export-TestTable $table -Mode Overwrite -SchemaChange Recreate }
            { Import-TestTable $table | ForEach-Object { @{ id = $_.id } } | Save-Input }
            { $rows = Import-TestTable $table | Select-LakeColumn id; $rows | Sort-Object id | Save-Input }
            { Read-Table | Select-Object id | Where-Object id -eq 1 | Save-Input }
            { Read-Table | ForEach-Object { [pscustomobject]@{ id = $_.id } } | Save-Counted }
            { (Read-Table) | Select-Object id | & { $input | Save-Input } }
            { $rows = Read-Table; $rows | Select-Object id | Save-Input }
            { $rows = @(Import-TestTable $table); $rows | Select-Object id | Export-TestTable $table -Mode Overwrite }
            { (Import-TestTable $table) | ForEach-Object { @{ id = $_.id } } | Export-TestTable $table -Mode Overwrite }
            { $(foreach ($row in Import-TestTable $table) { @{ id = $row.id } }) | Export-TestTable $table -Mode Overwrite }
            { $rows = Import-TestTable $table; @($rows; $null) -ne $null | Select-Object id | Export-TestTable $table -Mode Overwrite }
        )
        foreach ($rewrite in $rewrites) {
            $null = & $rewrite
            Add-NewFile
            Get-TableText $table | Should -BeExactly '1' -Because "of $rewrite"
        }
    }

    It 'forgets them for rows from elsewhere, though it was read before' {
        $rows = Import-TestTable $table
        $null = New-Row 'id' (5 + $rows.Count) | Export-TestTable $table -Mode Overwrite
        Add-NewFile
        Get-TableText $table | Should -BeExactly '1 2 7'
    }

    It 'forgets them for rows from elsewhere, though it is read in and after the function that loads it' {
        foreach ($again in 1, 2) {
            $null = New-Row 'id' 7 | Save-Counted | ForEach-Object { Read-Table }
            Add-NewFile
            Get-TableText $table | Should -BeExactly '1 2 7'
        }
    }

    It 'fails between two functions only if another job added a row after the read' {
        function Save-Later([scriptblock] $Before) {
            & $Before
            $input | Export-TestTable $table -Mode Overwrite
        }
        $null = Read-Table | Select-Object id | Save-Later { Add-Rival }
        Get-TableText $table | Should -BeExactly '1 2'

        $job = { param($load, $target) [pscustomobject]@{ id = 9L } | & $load @target -Mode Append }
        { Read-Table | Select-Object id | Save-Later { Invoke-OtherJob $job } } | Should -Throw -ErrorId $conflict
        Get-TableText $table | Should -BeExactly '1 2 9'
    }

    It 'fails in the mode <Mode> if a row came after the read' -ForEach @{ Mode = 'Overwrite' }, @{ Mode = 'Upsert'; Key = 'id' } {
        $options = $_
        { Import-TestTable $table | ForEach-Object { @{ id = $_.id } } -End { Add-Rival } | Export-TestTable $table @options } |
            Should -Throw -ErrorId $conflict
        Get-TableText $table | Should -BeExactly '1 2 9'
    }

    It 'fails if a row came after a read in parentheses, and succeeds when a loop tries again' {
        $outcomes = foreach ($rival in { Add-Rival }, {}, {}) {
            try {
                $null = (Import-TestTable $table) | ForEach-Object { @{ id = $_.id } } -End $rival |
                    Export-TestTable $table -Mode Overwrite
                'loaded'
            }
            catch {
                $_.FullyQualifiedErrorId -like $conflict ? 'conflict' : "$_"
            }
        }
        $outcomes | Should -Be 'conflict', 'loaded', 'loaded'
        Get-TableText $table | Should -BeExactly '1 2 9'
    }

    It 'fails if a load inside its pipeline deleted rows' {
        $delete = { $null = @() | Export-TestTable $table -Mode Overwrite -Where { $_.id -eq 1 } -AllowEmpty }
        { Import-TestTable $table | Sort-Object id | ForEach-Object { $_ } -End $delete | Export-TestTable $table -Mode Overwrite } |
            Should -Throw -ErrorId $conflict
        Get-TableText $table | Should -BeExactly '2'
    }

    It 'puts back a copy over its own later loads, and with it the files that it had' {
        $backup = Import-TestTable $table
        $null = New-TestFile "$landing/b.json" '[{"id":3}]'
        Add-NewFile
        foreach ($again in 1, 2) {
            $null = $backup | Export-TestTable $table -Mode Overwrite
            Get-TableText $table | Should -BeExactly '1 2'
            Add-NewFile
            Get-TableText $table | Should -BeExactly '1 2 3'
            $null = New-Row 'id' 7 | Export-TestTable $table -Mode Overwrite
        }
    }

    It 'puts back a copy that it saved from a rewrite' {
        $null = Import-TestTable $table -OutVariable backup | Where-Object id -eq 1 | Export-TestTable $table -Mode Overwrite
        $null = $backup | Export-TestTable $table -Mode Overwrite
        Add-NewFile
        Get-TableText $table | Should -BeExactly '1 2'
    }

    It "fails if another job changed a value <When> the script's own load" -ForEach @{ When = 'before' }, @{ When = 'after' } {
        $rows = Import-TestTable $table
        $own = { $null = New-Row 'id' 5 | Export-TestTable $table -Mode Append }
        if ($When -eq 'after') { & $own }
        Invoke-OtherJob { param($load, $target) @{ id = 3 } | & $load @target -Mode Overwrite -Where { $_.id -in 2, 3 } }
        if ($When -eq 'before') { & $own }
        { $rows | Export-TestTable $table -Mode Overwrite } | Should -Throw -ErrorId $conflict
        Get-TableText $table | Should -BeExactly '1 3 5'
    }

    It "fails if its own load came while a variable's rows were on their way" {
        $rows = Import-TestTable $table
        { & { $rows; Add-Rival } | Export-TestTable $table -Mode Overwrite } | Should -Throw -ErrorId $conflict
        Get-TableText $table | Should -BeExactly '1 2 9'
    }

    if ($_ -in 'Embedded', 'SqlServer', 'Dedicated', 'Fabric', 'Live') {
        It 'knows a query of the table' {
            $null = Import-SynapseTable -Query "SELECT * FROM $table WHERE id = 1" | Export-SynapseTable $table -Mode Overwrite
            Add-NewFile
            { Invoke-SynapseQuery "SELECT * FROM $table" | ForEach-Object { $_ } -End { Add-Rival } | Export-SynapseTable $table -Mode Overwrite } |
                Should -Throw -ErrorId $conflict
            Get-TableText $table | Should -BeExactly '1 9'
        }

        It 'does not take its own action or new column for a change' {
            $null = Import-SynapseTable $table | Add-LakeColumn n 5 |
                Export-SynapseTable $table -Mode Overwrite -SchemaChange Evolve -PreAction "DELETE FROM $table WHERE id = 1"
            Get-TableText $table | Should -BeExactly '1,5 2,5'
        }

        It 'puts back a copy over its own statements, however many' {
            $backup = Import-SynapseTable $table
            foreach ($times in 1, 12) {
                1..$times | ForEach-Object { Invoke-SynapseQuery "UPDATE $table SET id = id + 1" }
                $null = $backup | Export-SynapseTable $table -Mode Overwrite
                Get-TableText $table | Should -BeExactly '1 2'
            }
        }

        It "still notices another job's change after many statements about other tables" {
            $other = New-TableName
            $null = New-Row 'id' 1 | Export-SynapseTable $other
            $rows = Import-SynapseTable $table
            1..11 | ForEach-Object { Invoke-SynapseQuery "UPDATE $other SET id = id + 1" }
            Invoke-OtherJob { param($load, $target) @{ id = 3 } | & $load @target -Mode Append }
            { $rows | Export-SynapseTable $table -Mode Overwrite } | Should -Throw -ErrorId $conflict
        }

        It 'notices a small change in a column of any type' {
            $row = [ordered]@{ id = 1; t = 'a'; d = 0.1; m = 1.50d; at = [datetime]'2026-01-02T03:04:05'; g = New-Guid; b = $true }
            $null = $row | Export-SynapseTable $table -Mode Overwrite -SchemaChange Recreate
            foreach ($change in "t = 'A'", 'd = 0.10000000000000002', 'm = -m', 'g = NULL') {
                $rows = Import-SynapseTable $table
                $update = { param($load, $target, $sql) Invoke-SynapseQuery $sql }
                Invoke-OtherJob $update "UPDATE $table SET $change"
                { $rows | Export-SynapseTable $table -Mode Overwrite } | Should -Throw -ErrorId $conflict -Because $change
            }
        }
    }
}
