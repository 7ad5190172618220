# A mock or proxy repeats each parameter's type by name, and a type in the private load context cannot always be named.
Describe 'Pester' {
    It 'can mock <_>' -ForEach (Get-Command -Module LakeEtl).Name {
        $name = $_
        $command = (Get-Command $name).ResolvedCommand ?? (Get-Command $name)
        $arguments = @{}
        foreach ($parameter in $command.Parameters.Values.Where{ $_.Name -notin [Management.Automation.Cmdlet]::CommonParameters -and $_.ParameterType.IsEnum -and $_.ParameterSets.ContainsKey('__AllParameterSets') }) {
            $arguments[$parameter.Name] = $parameter.ParameterType.GetEnumNames()[0]
        }
        foreach ($parameter in ($command.ParameterSets | Sort-Object IsDefault -Descending -Stable)[0].Parameters.Where{ $_.IsMandatory }) {
            $arguments[$parameter.Name] = @{ ScriptBlock = { 1 }; SecureString = [securestring]::new() }[$parameter.ParameterType.Name] ?? 'x'
        }
        Mock $name { 'mocked' }
        & $name @arguments | Should -Be mocked
    }

    It 'shows a mock the -Where of a load, which is a dynamic parameter' {
        Mock Export-SynapseTable { "$Where" }
        @{ id = 1 } | Export-SynapseTable Sales -Mode Overwrite -Where { $_.id } | Should -Be ' $_.id '
    }
}
