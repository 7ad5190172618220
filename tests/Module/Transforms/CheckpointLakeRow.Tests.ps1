BeforeAll {
    . "$PSScriptRoot/../../Support/Warehouses.ps1"
}

Describe 'Checkpoint-LakeRow' {
    BeforeEach {
        $name = "c$(Get-Random)"
        $file = New-TestFile "$name/a.json" '{"id":1}', '{"id":2}'
        $table = Join-Path $TestDrive "$name-table"
    }

    It 'runs the pipeline once, and keeps the rows until it is disposed' {
        $calls = [Collections.Generic.List[long]]::new()
        $kept = Import-LakeJson $file | Add-LakeColumn twice { $calls.Add($_.id); 2 * $_.id } | Checkpoint-LakeRow
        Remove-Item $file
        ($kept | Join-LakeRow $kept id).twice_2 | Should -Be 2, 4
        $calls | Should -Be 1, 2
        $kept.Dispose()
        { $kept | Select-LakeColumn id } | Should -Throw -ErrorId 'CheckpointDisposed,*'
    }

    It 'keeps the columns of no rows, and the note of a lost spelling' {
        (Import-LakeJson $file | Select-LakeRow { $_.id -gt 5 } | Checkpoint-LakeRow | Get-LakeSchema).Name | Should -Be id
        @() | Checkpoint-LakeRow | Select-LakeColumn x | Should -BeNullOrEmpty
        $kept = Import-LakeJson (New-TestFile code.json '{"code":1.10}') | Checkpoint-LakeRow
        { $kept | Convert-LakeColumn code string } | Should -Throw -ErrorId 'SpellingLost,*'
    }

    It 'stops for a failed read, and so does a target, in <_>' -ForEach @(
        '$kept = & { Import-LakeJson $file; Import-LakeJson "$file.gone" } | Checkpoint-LakeRow'
        '$kept = $(Import-LakeJson $file; Import-LakeJson "$file.gone") | Checkpoint-LakeRow'
        '$(Import-LakeJson $file; $(Import-LakeJson "$file.gone"; @{ id = 3 }) | Checkpoint-LakeRow) | Export-LakeDelta $table'
        '$gone = @{ id = 3 } | Checkpoint-LakeRow; $gone.Dispose(); & { @{ id = 1 }; $gone | Select-LakeColumn id } | Export-LakeDelta $table'
    ) {
        $shell = [powershell]::Create()
        $script = "param(`$module, `$file, `$table) Import-Module `$module; $_; `$kept"
        $shell.AddScript($script).AddParameters(@($ModulePath, $file, $table)).Invoke() | Should -BeNullOrEmpty
        $shell.Streams.Error[-1].FullyQualifiedErrorId | Should -BeLike 'InputFailed,*'
        $table | Should -Not -Exist
        $shell.Dispose()
    }

    It 'lets a load record its files' {
        $new = Get-LakeItem $file | Select-LakeNewFile -DeltaPath $table
        $kept = $new | Import-LakeJson | Checkpoint-LakeRow | Checkpoint-LakeRow
        ($kept | Export-LakeDelta $table -SourceFile $new).RowsWritten | Should -Be 2
        Get-LakeItem $file | Select-LakeNewFile -DeltaPath $table | Should -BeNullOrEmpty
    }

    It 'lets no load record a file after <_>' -ForEach @(
        '$kept = Import-LakeJson $file -First 1 | Checkpoint-LakeRow; $null = Import-LakeJson $file; $kept'
        'Import-LakeJson $file | Checkpoint-LakeRow | Select-LakeRow -First 1'
        '$kept = Import-LakeJson $file | Checkpoint-LakeRow; $kept | Select-LakeRow -First 1'
        '$kept = Import-LakeJson (New-TestFile other.json ''{"id":9}'') | Checkpoint-LakeRow; $kept'
        '$kept = Import-LakeJson $file | Checkpoint-LakeRow; Add-Content $file ''{"id":3}''; $kept'
    ) {
        $failure = { & ([scriptblock]::Create("$_ | Export-LakeDelta `$table -SourceFile `$file")) } | Should -Throw -PassThru
        $failure.Exception.Message | Should -BeLike '*a.json*'
        $failure.FullyQualifiedErrorId | Should -BeLike '*ExportLakeDelta'
        { Import-LakeDelta $table } | Should -Throw
    }

    It 'rewrites a table from itself, from <Before> through <After>' -ForEach @(
        @{ Before = 'Import-LakeDelta $table'; After = 'Select-LakeColumn id' }
        @{ Before = '& { Import-LakeDelta $table | Select-Object id }'; After = 'Select-LakeColumn id | Select-Object id' }
        @{ Before = '$rows = Import-LakeDelta $table; $rows | Select-Object id'; After = 'Select-LakeColumn id' }
        @{ Before = '(Import-LakeDelta $table) | Select-Object id'; After = 'Checkpoint-LakeRow' }
    ) {
        $null = Import-LakeJson $file | Export-LakeDelta $table -SourceFile $file
        $rewrite = [scriptblock]::Create("`$kept | $After | Export-LakeDelta `$table -Mode Overwrite")
        $kept = & ([scriptblock]::Create("$Before | Checkpoint-LakeRow"))
        $null = & $rewrite
        Get-LakeItem $file | Select-LakeNewFile -DeltaPath $table | Should -BeNullOrEmpty

        $kept = & ([scriptblock]::Create("$Before | Checkpoint-LakeRow"))
        $otherJob = [powershell]::Create().AddScript('Import-Module $args[0]; @{ id = 7L } | Export-LakeDelta $args[1] -Mode Append')
        $null = $otherJob.AddArgument($ModulePath).AddArgument($table).Invoke()
        $otherJob.Dispose()
        { & $rewrite } | Should -Throw -ErrorId 'DeltaConflict,*'
        (Import-LakeDelta $table).id | Sort-Object | Should -Be 1, 2, 7
    }

    It 'keeps the earlier rejects if the load after it fails' {
        $rejects = New-TestFile "$name-rejects.json" 'earlier'
        $check = { Import-LakeJson $file | Assert-LakeRow { $_.id -eq 1 } -RejectPath $rejects 3>$null | Checkpoint-LakeRow }
        { & $check | Export-LakeDelta $table -Mode Upsert -Key missing } | Should -Throw -ErrorId 'UnknownColumn,*'
        Get-Content $rejects | Should -Be earlier
        $null = & $check
        (Get-Content $rejects | ConvertFrom-Json).row | Should -Be 2
    }
}
