BeforeAll {
    . "$PSScriptRoot/../../Support/Common.ps1"
}

Describe 'Importing the module' {
    It 'works again with -Force, and loads a dependency only when it is used and only in private' {
        $result = Invoke-PowerShellProcess @"
`$counts = 1..3 | ForEach-Object { (Import-Module $(ConvertTo-Literal $ModulePath) -Force -PassThru).ExportedCmdlets.Count }
`$private = [Runtime.Loader.AssemblyLoadContext]::All | Where-Object Name -EQ LakeEtl
`$atImport = @(`$private.Assemblies.GetName().Name)
Connect-SynapsePool -Path $(ConvertTo-Literal "$TestDrive/import.duckdb")
try { Connect-SynapsePool -ConnectionString 'No Such Setting=1' } catch { }
@{
    Counts = `$counts; AtImport = `$atImport; Answer = (Invoke-SynapseQuery 'SELECT 42 AS a').a; Private = @(`$private.Assemblies.GetName().Name)
    Shared = @([Runtime.Loader.AssemblyLoadContext]::Default.Assemblies.GetName().Name -match 'DuckDB|Arrow|Azure|SqlClient|LakeEtl\.(Commands|Engine)')
} | ConvertTo-Json -Compress
"@ | ConvertFrom-Json
        $result.Counts | Select-Object -Unique | Should -Be (Get-Command -Module LakeEtl -CommandType Cmdlet).Count
        $result.AtImport -notlike 'LakeEtl.*' | Should -BeNullOrEmpty
        $result.Answer | Should -Be 42
        $result.Private | Should -Contain Microsoft.Data.SqlClient
        $result.Shared | Should -BeNullOrEmpty
    }

    It 'says to build when there is no build' {
        $clone = New-Item -ItemType Directory $TestDrive/clone
        Copy-Item $RepositoryRoot/LakeEtl.ps* , $RepositoryRoot/LakeEtl.Format.ps1xml $clone
        Invoke-PowerShellProcess "try { Import-Module $(ConvertTo-Literal "$clone/LakeEtl.psd1") } catch { `$_.Exception.Message }" | Should -BeLike '*not built yet*build.ps1 Build*'
    }

    It 'tells PowerShell <_> which version it needs' -ForEach '5.1', '7.3' {
        $script = [scriptblock]::Create((Get-Content -Raw $RepositoryRoot/LakeEtl.psm1).Replace('$PSVersionTable.PSVersion', "([version]'$_')"))
        $script | Should -Throw "*needs PowerShell 7.4*this is $_*"
    }

    It 'works without the native DuckDB library, and says what is missing' {
        $copy = New-Item -ItemType Directory $TestDrive/bare/bin
        Copy-Item $RepositoryRoot/LakeEtl.ps* , $RepositoryRoot/LakeEtl.Format.ps1xml $copy.Parent
        Copy-Item $RepositoryRoot/bin/*.dll $copy
        $lines = Invoke-PowerShellProcess @"
Import-Module $(ConvertTo-Literal "$TestDrive/bare/LakeEtl.psd1")
Set-Location $(ConvertTo-Literal $TestDrive)
`$null = @{ a = 7 } | Export-LakeParquet ./a.parquet
(Import-LakeParquet ./a.parquet).a
try { Connect-SynapsePool -Path ./a.duckdb } catch { "`$(`$_.CategoryInfo.Category) `$_" }
"@
        $lines[0] | Should -Be 7
        $lines[1] | Should -BeLike 'NotInstalled *DuckDB*'
    }
}
