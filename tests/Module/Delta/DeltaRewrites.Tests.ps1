BeforeAll {
    . "$PSScriptRoot/../../Support/Warehouses.ps1"
    Set-Alias Export-TestTable Export-LakeDelta
    Set-Alias Import-TestTable Import-LakeDelta
}

Describe 'A Delta table' {
    BeforeEach {
        $table = Join-Path $TestDrive "t$(Get-Random)"
    }

    . "$PSScriptRoot/../Warehouses/Contract/Rewrites.ps1"

    It 'is not overwritten if it was made again meanwhile' {
        $null = New-Row 'id' 1 | Export-LakeDelta $table
        $again = { Remove-Item $table -Recurse -Force; $null = New-Row 'id' 9 | Export-LakeDelta $table }
        { New-Row 'id' 2 | ForEach-Object { $_ } -End $again | Export-LakeDelta $table -Mode Overwrite } |
            Should -Throw -ErrorId 'DeltaConflict,*'
        Get-TableText $table | Should -Be 9
    }

    It 'has the files of an older version again once it is put back to that' {
        $in = New-Item -ItemType Directory "$table-in"
        $night = {
            $new = Get-LakeItem $in -File | Select-LakeNewFile -DeltaPath $table
            $null = $new | Import-LakeJson | Export-LakeDelta $table -Mode Append -SourceFile $new
        }
        1, 2 | ForEach-Object { Set-Content "$in/$_.json" "[{`"id`":$_}]"; & $night }
        $null = Import-LakeDelta $table -Version 0 | Export-LakeDelta $table -Mode Overwrite
        & $night
        Get-TableText $table | Should -Be '1 2'
    }

    It 'can be put back to an older version, and have its files merged during a rewrite' {
        1..3 | ForEach-Object { $null = New-Row 'id' $_ | Export-LakeDelta $table -Mode Append }
        $null = Import-LakeDelta $table -Version 1 | ForEach-Object { $_ } -End { $null = Optimize-LakeDelta $table } |
            Export-LakeDelta $table -Mode Overwrite
        Get-TableText $table | Should -Be '1 2'
    }
}

Describe 'The folder of a <Format> table' -ForEach @(
    @{ Format = 'Delta'; Mark = '_delta_log/00000000000000000000.json' }
    @{ Format = 'Hudi'; Mark = '.hoodie/hoodie.properties' }
    @{ Format = 'Iceberg'; Mark = 'metadata/v1.metadata.json' }
) {
    BeforeEach {
        $name = "lake$(Get-Random)"
        $lake = Join-Path $TestDrive $name
        $null = New-TestFile "$name/k=1/$Mark" '{}'
        $data = New-TestFile "$name/k=1/p=a/part-0.parquet" 'rows'
        $table = "$lake/k=1"
    }

    It 'is left alone by every kind of write' {
        $source = New-TestFile "$name.csv" 'id'
        $row = @{ id = 1; k = 1; p = 'a' }
        $before = (Get-ChildItem $lake -Recurse -Force).FullName
        $writes = @(
            { $row | Export-LakeParquet $lake -Mode Overwrite }
            { $row | Export-LakeParquet $lake -Mode OverwritePartitions -PartitionBy k, p }
            { $row | Export-LakeParquet $table -Mode Append -PartitionBy p }
            { $row | Export-LakeParquet "$table/p=a" -Mode Overwrite -WhatIf }
            { $row | Export-LakeParquet $data -Force }
            { $row | Export-LakeJson "$table/$Mark" -Force }
            { $row | Export-LakeCsv "$table/new/deep" }
            { $row | Export-LakeExcel "$table/p=a/x.xlsx" }
            { $row | Export-LakeDelta "$table/inner" }
            { $row | Assert-LakeRow -NotNull id -RejectPath $data }
            { Import-LakeCsv $source -RejectPath "$table/$Mark" }
        )
        foreach ($write in $writes) {
            $write | Should -Throw "*$Format table*" -ErrorId 'FolderHoldsOtherData,*' -Because "of $write"
        }
        (Get-ChildItem $lake -Recurse -Force).FullName | Should -Be $before
    }

    It 'is found behind a link' -Skip:$IsWindows {
        $null = New-Item -ItemType SymbolicLink "$lake-link" -Target "$table/p=a"
        { @{ id = 1 } | Export-LakeParquet "$lake-link" -Mode Overwrite } | Should -Throw -ErrorId 'FolderHoldsOtherData,*'
    }

    It 'takes files in a hidden folder, and beside itself' {
        foreach ($file in "$table/_notes/a.csv", "$lake/a.csv") {
            @{ id = 1 } | Export-LakeCsv $file
            $file | Should -Exist
        }
    }

    It 'is left alone by the vacuum of a table around it' {
        $null = @{ id = 1 } | Export-LakeDelta "$lake-outer"
        Move-Item $table "$lake-outer/inner"
        $file = Get-Item "$lake-outer/inner/p=a/part-0.parquet"
        $file.LastWriteTime = (Get-Date).AddDays(-60)
        $null = Optimize-LakeDelta "$lake-outer" -Vacuum
        $file.FullName | Should -Exist
    }
}
