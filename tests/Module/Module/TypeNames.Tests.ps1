using namespace System.Reflection.Metadata
using namespace System.Reflection.PortableExecutable

BeforeAll {
    . "$PSScriptRoot/../../Support/Common.ps1"

    # The file is read as data, since loading its types would load every library that they use.
    function Get-OwnType([string] $Path) {
        $file = [PEReader]::new([IO.File]::OpenRead($Path))
        try {
            $reader = [PEReaderExtensions]::GetMetadataReader($file)
            foreach ($handle in $reader.TypeDefinitions) {
                $type = $reader.GetTypeDefinition($handle)
                $name = $fullName = $reader.GetString($type.Name)
                while ($type.IsNested) {
                    $type = $reader.GetTypeDefinition($type.GetDeclaringType())
                    $fullName = "$($reader.GetString($type.Name)).$fullName"
                }
                $fullName = "$($reader.GetString($type.Namespace)).$fullName"

                # The compiler's own types have angle brackets in their names, or lie in other namespaces.
                if ($fullName -match '^LakeEtl\.[^<]+$') {
                    [pscustomobject]@{ Name = $name -replace '`\d+$'; FullName = $fullName }
                }
            }
        }
        finally {
            $file.Dispose()
        }
    }
}

Describe "The module's types" {
    It 'each have a name of their own, nested ones too' {
        $folder = Join-Path (Get-Module LakeEtl).ModuleBase bin
        $types = Get-ChildItem $folder -Filter LakeEtl*.dll | ForEach-Object { Get-OwnType $_.FullName }

        $types.FullName | Should -Contain 'LakeEtl.Engine.Sql.DuckDb.DuckApi.Result'
        $types.Name | Should -Contain 'ImportLakeCsv'
        $types.Name | Should -Contain 'LakeRow'
        ($types | Group-Object Name | Where-Object Count -GT 1).Group.FullName -join "`n" | Should -BeNullOrEmpty
    }
}
