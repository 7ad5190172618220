# Scripts depend on the names in surface.txt. A line may be added to it, and never removed.
BeforeAll {
    $commands = Get-Command -Module LakeEtl -CommandType Cmdlet
    $assemblies = $commands[0].ImplementingType.Assembly, $commands[0].ImplementingType.Assembly.GetType('LakeEtl.Commands.CommandErrors').GetField('InvalidArgument').FieldType.Assembly
    $current = @(
        foreach ($command in $commands) {
            "cmdlet $($command.Name)"
            foreach ($parameter in $command.Parameters.Values.Where{ $_.Name -notin [Management.Automation.Cmdlet]::CommonParameters }) {
                "parameter $($command.Name) -$($parameter.Name)"
                $parameter.ParameterSets.Values.Position.Where{ $_ -ge 0 }.ForEach{ "position $($command.Name) -$($parameter.Name) $_" }
            }
        }
        $commands.OutputType.Type.Where{ $_.Namespace -eq 'LakeEtl' }.ForEach{ $_.GetProperties() }.ForEach{ "property $($_.ReflectedType.Name).$($_.Name)" }
        $assemblies.ForEach{ $_.GetTypes() }.Where{ $_.Name -like '*Errors' }.ForEach{ $_.GetFields('Public, NonPublic, Static') }.Where{ $_.FieldType.Name -eq 'ErrorId' }.ForEach{ "error $($_.GetValue($null).Name)" }
    ) | Sort-Object -Unique -CaseSensitive
    $listed = Get-Content "$PSScriptRoot/surface.txt"
}

Describe 'The names that scripts depend on' {
    It 'are all still there' {
        $listed.Where{ $_ -cnotin $current } | Should -BeNullOrEmpty
    }

    It 'are all in surface.txt' {
        $current.Where{ $_ -cnotin $listed } -join "`n" | Should -BeNullOrEmpty
    }

    It 'include the abbreviations of <Command> -<Parameter>, which a later parameter shares' -ForEach @(
        @{ Command = 'Connect-LakeAccount'; Parameter = 'SasToken'; Shortest = 1 }
        @{ Command = 'Connect-LakeCluster'; Parameter = 'Workspace'; Shortest = 2 }
        @{ Command = 'Connect-SynapsePool'; Parameter = 'Server'; Shortest = 2 }
        @{ Command = 'Assert-LakeRow'; Parameter = 'InputObject'; Shortest = 1 }
        @{ Command = 'Compare-LakeRow'; Parameter = 'InputObject'; Shortest = 1 }
        @{ Command = 'Convert-LakeColumn'; Parameter = 'AsFrame'; Shortest = 1 }
        @{ Command = 'Convert-LakeColumn'; Parameter = 'Format'; Shortest = 1 }
        @{ Command = 'Convert-LakeColumn'; Parameter = 'Type'; Shortest = 1 }
        @{ Command = 'Import-LakeExcel'; Parameter = 'SkipRows'; Shortest = 2 }
        @{ Command = 'Import-LakeJson'; Parameter = 'Encoding'; Shortest = 1 }
        @{ Command = 'Import-LakeCsv'; Parameter = 'RejectPath'; Shortest = 1 }
        @{ Command = 'Select-LakeRow'; Parameter = 'Condition'; Shortest = 1 }
    ) {
        $resolved = $Shortest..$Parameter.Length | ForEach-Object { (Get-Command $Command).ResolveParameter($Parameter.Substring(0, $_)).Name }
        $resolved | Select-Object -Unique | Should -Be $Parameter
    }

    It 'are the cmdlets of the manifest, each with an output type' {
        $commands.Name | Sort-Object | Should -Be ((Import-PowerShellDataFile "$PSScriptRoot/../../../LakeEtl.psd1").CmdletsToExport | Sort-Object)
        $commands.Where{ -not $_.OutputType }.Name | Should -BeNullOrEmpty
    }
}
