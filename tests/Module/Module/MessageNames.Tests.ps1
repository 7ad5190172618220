BeforeAll {
    . "$PSScriptRoot/../../Support/Common.ps1"
    . "$PSScriptRoot/../../Support/Messages.ps1"
    $commands = Get-Command -Module LakeEtl

    $fileImports = 'Import-LakeCsv', 'Import-LakeJson', 'Import-LakeParquet', 'Import-LakeAvro', 'Import-LakeExcel'
    $textImports = 'Import-LakeCsv', 'Import-LakeJson'
    $fileExports = 'Export-LakeCsv', 'Export-LakeJson', 'Export-LakeParquet', 'Export-LakeExcel'
    $loads = 'Export-SynapseTable', 'Export-LakeDelta'
    $sqlSignIns = 'Connect-SynapsePool', 'Test-SynapsePool'
    $signIns = $sqlSignIns + 'Connect-LakeAccount', 'Connect-LakeCluster'
    $transfers = 'Copy-LakeFile', 'Move-LakeItem'

    # Whose parameters a message speaks of where it names no cmdlet: all that can give it. The first pattern that matches
    # "file parameter" counts. A cmdlet's class needs a line only for another's parameter.
    # Any other file counts as every cmdlet's.
    $speakers = [ordered]@{
        'Commands/Clusters/*'                               = 'Connect-LakeCluster'
        'Commands/Formats/ExportLakeParquet -Cluster'       = $fileImports
        'Commands/Hosting/CommandErrors -AsFrame'           = $fileImports
        'Commands/Lake/PathResolver -Path'                  = $fileImports + $fileExports + $transfers
        'Commands/Rows/RowInputCmdlet -AsFrame'             = 'Import-*'
        'Commands/SignIn/*'                                 = $signIns
        'Commands/Warehouses/PoolList -Pool'                = '*-SynapseTable', 'Invoke-SynapseQuery', 'Get-SynapseLoad'
        'Commands/Warehouses/SourceFileList *'              = $loads
        'Engine/Checks/*Compar*'                            = 'Compare-LakeRow'
        'Engine/Checks/*'                                   = 'Assert-LakeRow'
        'Engine/Clusters/Api/*'                             = 'Connect-LakeCluster'
        'Engine/Clusters/ClusterErrors -Cluster'            = $fileImports
        'Engine/Clusters/ClusterErrors -Name'               = 'Connect-LakeCluster'
        'Engine/Clusters/ClusterExport -Compression'        = 'Export-LakeParquet'
        'Engine/Clusters/ClusterExport *'                   = $fileExports
        'Engine/Clusters/Sql/ConversionStep *'              = 'Convert-LakeColumn'
        'Engine/Clusters/Sql/SparkCsvImport *'              = 'Import-LakeCsv'
        'Engine/Clusters/Sql/*'                             = $fileImports
        'Engine/Data/Limits -RecordPath'                    = 'Import-LakeJson'
        'Engine/Data/Values/* -Schema'                      = $textImports + 'Import-LakeExcel'
        'Engine/Databases/*'                                = 'Import-LakeDatabase'
        'Engine/Formats/Archives/*'                         = $textImports
        'Engine/Formats/Avro/*'                             = 'Import-LakeAvro'
        'Engine/Formats/Csv/CsvFormat *'                    = 'Export-LakeCsv'
        'Engine/Formats/Csv/*'                              = 'Import-LakeCsv'
        'Engine/Formats/Excel/Writing/*'                    = 'Export-LakeExcel'
        'Engine/Formats/Excel/ExcelLimits -PartitionBy'     = 'Export-LakeExcel'
        'Engine/Formats/Excel/ExcelErrors -Sheet'           = '*-LakeExcel'
        'Engine/Formats/Excel/*'                            = 'Import-LakeExcel'
        'Engine/Formats/Export/ExportErrors -AsArray'       = 'Export-LakeJson'
        'Engine/Formats/Export/ExportErrors -Culture'       = 'Export-LakeCsv'
        'Engine/Formats/Export/OutputEncoding *'            = 'Export-LakeCsv'
        'Engine/Formats/Export/*'                           = $fileExports
        'Engine/Formats/FileKind -Entry'                    = $textImports
        'Engine/Formats/FormatErrors -Encoding'             = $textImports
        'Engine/Formats/Json/JsonFormat *'                  = 'Export-LakeJson'
        'Engine/Formats/Json/*'                             = 'Import-LakeJson'
        'Engine/Formats/Parquet/* -Schema'                  = 'Import-LakeParquet'
        'Engine/Formats/PathColumns *'                      = $fileImports
        'Engine/Formats/Text/ContinuedText *'               = 'Export-LakeCsv', 'Export-LakeJson'
        'Engine/Formats/Text/RejectLog *'                   = $textImports + 'Import-LakeExcel'
        'Engine/Formats/Text/*'                             = $textImports
        'Engine/Formats/TextGrid *'                         = 'Show-LakeTable'
        'Engine/Loading/FitErrors -ColumnType'              = 'Export-SynapseTable'
        'Engine/Loading/*'                                  = $loads
        'Engine/Plans/AddColumnFrame *'                     = 'Add-LakeColumn'
        'Engine/Plans/ColumnConverter *'                    = 'Convert-LakeColumn'
        'Engine/SignIn/*'                                   = $signIns
        'Engine/Sql/DuckDb/DuckErrors -AsFrame'             = 'Import-*'
        'Engine/Sql/DuckDb/DuckParameters *'                = 'Invoke-*Query', 'Import-SynapseTable'
        'Engine/Sql/Queries/*'                              = 'Invoke-LakeQuery'
        'Engine/Storage/Access/*'                           = 'Set-LakeAcl'
        'Engine/Storage/Accounts/AccountConnection *'       = 'Connect-LakeAccount'
        'Engine/Storage/Containers/StorageCall -Environment' = 'Connect-LakeAccount'
        'Engine/Storage/PathPattern -LiteralPath'           = $fileImports + $transfers + '*-LakeAcl', 'Get-LakeItem', 'Remove-LakeItem'
        'Engine/Storage/StorageErrors -Recurse'             = 'Remove-LakeItem'
        'Engine/Storage/Transfers/*'                        = $transfers
        'Engine/Tables/Delta/Log/DeltaHistory *'            = 'Import-LakeDelta'
        'Engine/Tables/Delta/Upkeep/*'                      = 'Optimize-LakeDelta'
        'Engine/Tables/Delta/Writing/*'                     = 'Export-LakeDelta'
        'Engine/Tables/Delta/*'                             = '*-LakeDelta*'
        'Engine/Tables/Embedded/*'                          = 'Export-SynapseTable'
        'Engine/Tables/Files/*'                             = $fileExports
        'Engine/Tables/SaveMode -AllowEmpty'                = $loads + $fileExports
        'Engine/Tables/SynapseOptions *'                    = 'Export-SynapseTable'
        'Engine/Tables/TSql/Connecting/*'                   = $sqlSignIns
        'Engine/Tables/TSql/*'                              = 'Export-SynapseTable'
        'Engine/Tables/WarehouseErrors -First'              = $fileImports
        'Engine/Tables/*'                                   = $loads
        'Engine/Verbs/Joining/*'                            = 'Join-LakeRow'
    }

    function Get-Speaker([string] $File, [string] $Parameter) {
        $pattern = @($speakers.Keys).Where({ "$File $Parameter" -like $_ }, 'First')
        $heirs = foreach ($command in $commands) {
            for ($type = $command.ImplementingType; $type; $type = $type.BaseType) {
                if ($File -like "Commands/*/$($type.Name)") {
                    $command.Name
                }
            }
        }
        $speakers["$File $Parameter"] ?? $heirs ?? ($pattern ? $speakers[$pattern[0]] : '*')
    }

    function Find-Mistake([string] $File, [string] $Code) {
        foreach ($mention in Find-MentionedName $Code) {
            $place = "$File, line $($mention.Line)"
            if ($mention.Name[0] -ne '-') {
                if ($mention.Name -cnotin $commands.Name) {
                    "${place}: there is no $($mention.Name)"
                }
                continue
            }

            # On its own, -WhatIf is that of the user's script, and reaches every cmdlet.
            if ($mention.Name -eq '-WhatIf' -and -not $mention.Cmdlet) {
                continue
            }
            $patterns = $mention.Cmdlet ?? (Get-Speaker $File $mention.Name)
            $names = @($patterns).ForEach{ $commands.Name -like $_ }
            $parameters = $commands.Where{ $_.Name -in $names }.ForEach{ $_.Parameters[$mention.Name.Substring(1)] }
            $lacking = $commands.Where{ $_.Name -in $names -and -not $_.Parameters[$mention.Name.Substring(1)] }
            $choices = $parameters.ParameterType.Where{ $_ }.ForEach{ [Nullable]::GetUnderlyingType($_) ?? $_ }.Where{ $_.IsEnum }.ForEach{ $_.GetEnumNames() }
            if ($lacking) {
                "${place}: there is no $($mention.Name) on $($lacking.Name -join ', ')"
            }
            elseif ($choices -and $mention.Value -and $mention.Value -cnotin $choices) {
                "${place}: $($mention.Name) takes no $($mention.Value)"
            }
        }
    }
}

Describe 'The names in messages' {
    It 'are those of real cmdlets, and of their parameters and choices' {
        $files = Get-ChildItem "$RepositoryRoot/src/LakeEtl.Commands", "$RepositoryRoot/src/LakeEtl.Engine" -Recurse -Filter *.cs
        $files.Count | Should -BeGreaterThan 100
        $mistakes = foreach ($file in $files) {
            $name = [IO.Path]::GetRelativePath("$RepositoryRoot/src", $file) -replace '\\', '/' -replace '^LakeEtl\.|\.cs$'
            Find-Mistake $name ([IO.File]::ReadAllText($file))
        }
        $mistakes -join "`n" | Should -BeNullOrEmpty
    }

    It 'are checked against cmdlets that exist' {
        @($speakers.Values).ForEach{ $_ }.Where{ -not ($commands.Name -like $_) } | Should -BeNullOrEmpty
    }

    It 'are found out in <Message>' -ForEach @(
        @{ File = 'Engine/Loading/FitErrors'; Message = '"Name that with -Culture."'; Said = '*no -Culture on Export-LakeDelta, Export-SynapseTable' }
        @{ File = 'Engine/Data/NewFile'; Message = '$"Declare {name} with -Schema."'; Said = '*no -Schema on *Import-LakeDelta*' }
        @{ File = 'Commands/Formats/ExportTextCmdlet'; Message = '"Use -Encoding."'; Said = '*no -Encoding on Export-LakeJson' }
        @{ File = 'Engine/Formats/Csv/CsvNotes'; Message = '"Use Convert-LakeColumn " + "-Culture or -DateFormat."'; Said = '*no -DateFormat on Convert-LakeColumn' }
        @{ File = 'Engine/Loading/LoadRules'; Message = '"Raise -Key on Connect-LakeAccount."'; Said = '*no -Key on Connect-LakeAccount' }
        @{ File = 'Engine/Loading/LoadRules'; Message = '"Use -Mode Replace."'; Said = '*-Mode takes no Replace' }
        @{ File = 'Engine/Loading/LoadRules'; Message = '"Read it with Import-LakeOrc."'; Said = '*there is no Import-LakeOrc' }
    ) {
        @(Find-Mistake $File "class Planted { string Text => $Message; }") -like $Said | Should -HaveCount 1
    }
}
