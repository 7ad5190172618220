Context 'values' {
    It 'returns the extreme values of every type, and null' {
        # Fabric and Delta keep six decimals of a second. DuckDB has a seventh for times, and for timestamps of some years only.
        $last = -not $warehouse -or $warehouse.KeepsSixDecimals -or $warehouse.Dialect -eq 'Embedded' ? '999999' : '9999999'
        $columns = [ordered]@{
            int              = '-2147483648', '2147483647'
            bool             = 'false', 'true'
            long             = '-9223372036854775808', '9223372036854775807'
            double           = '-1.7976931348623157E+308', '2.2250738585072014E-308'
            'decimal(38,10)' = '-9999999999999999999999999999.9999999999', '0.0000000001'
            'decimal(5,2)'   = '-999.99', '999.99'
            string           = ' a ', 'NULL '
            binary           = '', 'AP8A'
            date             = '0001-01-01', '9999-12-31'
            time             = '00:00:00', "23:59:59.$last"
            timestamp        = '0001-01-01T00:00:00', "9999-12-31T23:59:59.$last"
            timestamptz      = '0001-01-01T00:00:00Z', "9999-12-31T23:59:59.${last}Z"
            guid             = '00112233-4455-6677-8899-aabbccddeeff', 'ffffffff-ffff-ffff-ffff-ffffffffffff'
        }
        $schema = @{}
        $columns.Keys.ForEach{ $schema[$_] = $_ }
        $lines = foreach ($row in 0..2) {
            $record = [ordered]@{}
            $columns.Keys.ForEach{ $record[$_] = $columns[$_][$row] }
            ConvertTo-Json $record -Compress
        }
        $rows = Import-LakeJson (New-TestFile extremes.json $lines) -Schema $schema -AsFrame

        $null = $rows | Export-TestTable $table -WarningAction ($warehouse ? $WarningPreference : 'Ignore')
        $null = $rows | Export-TestTable $table -Mode Overwrite

        # Fabric has no type with a zone, and holds the instant's UTC reading.
        $expectedTypes = @($columns.Keys)
        if ($warehouse.Dialect -match 'Fabric') {
            $columns.timestamptz = $columns.timestamptz.TrimEnd('Z')
            $expectedTypes = $expectedTypes -replace 'timestamptz', 'timestamp'
        }

        # Delta has no type for a time or a GUID.
        if (-not $warehouse) {
            $expectedTypes = $expectedTypes -replace '^(time|guid)$', 'string'
        }
        (Import-TestTable $table | Get-LakeSchema).Type | Should -BeExactly $expectedTypes
        Get-TableText $table | Should -BeExactly ((0..2).ForEach{ $row = $_; $columns.Values.ForEach{ $_[$row] ?? 'NULL' } -join ',' } -join ' ')
    }

    It 'keeps null, empty text, spaces, quotes, line breaks, emoji and 5,000 characters apart' {
        $texts = $null, '', ' ', "it's `"so`"; --", "a`r`nb`tc|d,e", "Zoë 東京 $([char]::ConvertFromUtf32(0x1F600))", ('é' * 5000)
        $null = 0..6 | ForEach-Object { [ordered]@{ id = $_; text = $texts[$_] } } | Export-TestTable $table
        ConvertTo-Json (Import-TestTable $table | Sort-Object id).ForEach{ , $_.text } -Compress | Should -BeExactly (ConvertTo-Json $texts -Compress)
    }

    It 'returns nested values as the same JSON text' {
        $null = Import-LakeJson (New-TestFile nested.json '{"user":{"name":"é","tags":[1,2]},"list":["a",null]}') | Export-TestTable $table
        Get-TableText $table | Should -BeExactly '{"name":"é","tags":[1,2]},["a",null]'
    }

    It 'loads 1,024 columns' {
        $row = [ordered]@{}
        1..1024 | ForEach-Object { $row["c$_"] = $_ }
        $null = $row | Export-TestTable $table
        (Import-TestTable $table).PSObject.Properties.Value -join ',' | Should -BeExactly (1..1024 -join ',')
    }

    It 'treats hostile table and column names as names' {
        $null = New-Row 'id' 1 | Export-TestTable $table
        # Babelfish has no way to write this character in a name.
        $bracket = try { $null = $warehouse -and (Invoke-SynapseQuery "SELECT 1 AS $(Format-SqlName 'a]b')"); ']' } catch { if ($warehouse.Database -or $warehouse.Dialect -ne 'SqlServer') { throw } }
        $hostile = $warehouse ? (New-TableName "$bracket; DROP TABLE $table--'`"") : "$table]; %41 #'é"
        $names = "a$bracket; DROP TABLE b--", 'x"; --', "it's", 'select', 'two words', 'a.b', '@p', 'Größe 東京'
        $rows = 1, 2 | ForEach-Object { $row = [ordered]@{}; foreach ($name in $names) { $row[$name] = $_ }; $row }

        $null = $rows[0] | Select-LakeColumn $names[0..6] | Export-TestTable $hostile -LoadId "'); --" -WarningAction Ignore
        $null = $rows | Export-TestTable $hostile -Mode Upsert -Key $names[0], $names[1] -SchemaChange Evolve
        $null = $rows | Export-TestTable $hostile -Mode Overwrite -LoadId two

        (Import-TestTable $hostile | Get-LakeSchema).Name | Should -BeExactly $names
        (Import-TestTable $hostile | Select-LakeColumn $names[1] | Measure-Object $names[1] -Sum).Sum | Should -Be 3
        Get-TestLoadId $hostile | Should -BeExactly "'); --", two
        Get-TableText $table | Should -BeExactly '1'
    }

    It 'refuses a value that the column would change, and names it' {
        New-TestTable $table 'id int NOT NULL, small smallint, price decimal(5,2), ratio real, day date'
        $good = @{ id = 1; small = '12'; price = 1.5; ratio = 0.1; day = '2026-04-14' }
        $null = $good | Export-TestTable $table -Mode Append
        $misfits = @{ id = 1.6 }, @{ id = '007' }, @{ small = 32768 }, @{ price = 1.005 }, @{ price = 1000 }, @{ ratio = 0.123456789012 }, @{ day = '2026-04-14T10:00:00' }
        foreach ($misfit in $misfits) {
            $bad = $good.Clone()
            $bad[@($misfit.Keys)[0]] = @($misfit.Values)[0]
            { $good, $bad | Export-TestTable $table -Mode Overwrite -WarningAction Ignore } |
                Should -Throw -ErrorId 'ValueDoesNotFit,*' -ExpectedMessage "Row 2, column '$($misfit.Keys)': the value '$($misfit.Values)' *"
        }
        { $good, @{ small = '1' } | Export-TestTable $table -Mode Overwrite } | Should -Throw -ErrorId 'ValueDoesNotFit,*' -ExpectedMessage "Row 2, column 'id'*NOT NULL*"
        Get-TableText $table | Should -BeExactly '1,12,1.50,0.1,2026-04-14'
    }

    if ($hasSql) {
        It 'takes the seventh decimal of a second exactly, or refuses it' {
            $row = @{ at = [datetime]::new(2026, 4, 14, 10, 20, 30).AddTicks(1234567) }
            if ($warehouse.KeepsSixDecimals) {
                { $row | Export-SynapseTable $table } | Should -Throw -ErrorId 'ValueDoesNotFit,*'
            }
            else {
                $null = $row | Export-SynapseTable $table
                (Import-SynapseTable $table).at.Ticks | Should -Be $row.at.Ticks
            }
        }
    }
}
