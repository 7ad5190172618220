# A later PowerShell may rename any private member. A copy of the module that looks for a wrong name meets the same lack.
BeforeDiscovery {
    $adapter = Get-Content -Raw "$PSScriptRoot/../../../src/LakeEtl.Commands/Hosting/PrivateMembers.cs"
    $members = [regex]::Matches($adapter, 'Find<\w+Info>\("(.+?)"').ForEach{ $_.Groups[1].Value }
}

BeforeAll {
    . "$PSScriptRoot/../../Support/Common.ps1"
    $null = New-TestFile in/1.json '{"id":1,"n":2}', '{"id":2,"n":0}'
    $null = New-TestFile in/2.json '{"id":'
    $null = New-TestFile in/3.json '{"id":3,"n":1}'

    # Each prints its result, or that it was refused. They run outside any try, and the last ones leave failures behind.
    $jobs = [ordered]@{
        '(Import-LakeJson in/1.json | Select-LakeRow { "$($_.n)" -eq 2 } | Add-LakeColumn y { $_.id * 2 }).y' = '2'
        '(1, 2 | ForEach-Object { $n = $_; @{ a = 0 } } | Select-LakeColumn a | Add-LakeColumn y { $n }).y' = '1 2'
        '$s = @{}; (Import-LakeJson in/1.json | Add-LakeColumn x { $s.n = $_.id } | Add-LakeColumn y { $s.n }).y' = '1 2'
        'Import-LakeJson in/1.json | Select-LakeRow { "$($_.id)" -match ''(\d)'' } | ForEach-Object { $Matches[1] }' = '1 2'
        '(Import-LakeJson in/1.json | Add-Member k 5 -PassThru | ForEach-Object { $_ } | Add-LakeColumn y { $_.k + $n - $n }).y' = '5 5'
        '$(foreach ($f in $files) { Import-LakeJson $f }) | TARGET' = 'old'
        '$files | ForEach-Object { Import-LakeJson $_ } | TARGET' = 'old'
        '$files | ForEach-Object { try { Import-LakeJson $_ } catch { throw } } | TARGET' = 'old'
        '$(foreach ($f in $files) { try { Import-LakeJson $f } finally { } }) | TARGET' = 'old'
        'function Save { $input | TARGET }; $files | ForEach-Object { Import-LakeJson $_ } | Save' = 'old'
        'function Save { $input | TARGET }; Import-LakeJson in/1.json | Select-LakeRow { 1 / $_.n } | Save' = 'old'
        '1, 2 | ForEach-Object { Import-LakeJson in/1.json | ForEach-Object { $_ } | Select-LakeColumn ("id", "no")[$_ - 1] } | TARGET' = 'old'
    }
    $null = New-TestFile jobs.txt $jobs.Keys
    $runner = New-TestFile run.ps1 @'
param([string] $Module, [string] $Jobs)
$state = [initialsessionstate]::CreateDefault2()
$state.ImportPSModule($Module)
foreach ($job in [IO.File]::ReadAllLines($Jobs)) {
    $out = [IO.Path]::Combine([IO.Path]::GetDirectoryName($Module), 'out.json')
    [IO.File]::WriteAllText($out, 'old')
    $shell = [powershell]::Create($state)
    $null = $shell.Runspace.SessionStateProxy.Path.SetLocation([IO.Path]::GetDirectoryName($Jobs))
    $shell.Runspace.SessionStateProxy.SetVariable('out', $out)
    $script = '$files = "in/1.json", "in/2.json", "in/3.json"; ' + $job.Replace('TARGET', 'Export-LakeJson $out -Mode Overwrite')
    $output = try { $shell.AddScript($script).Invoke() } catch { }
    $isRefused = $shell.Streams.Error.FullyQualifiedErrorId -like 'ScriptOutOfOrder,*'
    $job.Contains('TARGET') ? [IO.File]::ReadAllText($out).Replace("`n", ' ') : $isRefused ? 'refused' : "$output "
    $shell.Dispose()
}
'@

    $copy = New-Item -ItemType Directory (Join-Path $TestDrive LakeEtl)
    Copy-Item "$RepositoryRoot/LakeEtl.ps*", "$RepositoryRoot/*.ps1xml", "$RepositoryRoot/bin" $copy -Recurse
    $assembly = Join-Path $copy bin LakeEtl.Commands.dll
    $original = [IO.File]::ReadAllBytes($assembly)
    $bytesAsText = [Text.Encoding]::Latin1.GetString($original)

    function Invoke-JobsWithout([string] $Member) {
        $bytes = $original.Clone()
        if ($Member) {
            # A string in an assembly ends in a flag byte, so this finds no longer name that starts the same.
            $name = [Text.Encoding]::Latin1.GetString([Text.Encoding]::Unicode.GetBytes($Member))
            $bytes[$bytesAsText.IndexOf("$name`0", [StringComparison]::Ordinal) + $name.Length - 2] = [char]'X'
        }
        [IO.File]::WriteAllBytes($assembly, $bytes)
        $arguments = $runner, "$copy/LakeEtl.psd1", "$TestDrive/jobs.txt" | ForEach-Object { ConvertTo-Literal $_ }
        Invoke-PowerShellProcess "& $arguments" | ForEach-Object Trim
    }
}

Describe "PowerShell's private members" {
    It 'include <_> on this version' -ForEach $members {
        $commands = (Get-Command Import-LakeJson).ImplementingType.Assembly
        $find = $commands.GetType('LakeEtl.Commands.PrivateMembers').GetMethod('Find', [Reflection.BindingFlags]'NonPublic, Static')

        $find.MakeGenericMethod([Reflection.MemberInfo]).Invoke($null, @("$_", $null)) | Should -Not -BeNullOrEmpty
    }

    It 'let a row make a property on first use, on this version' {
        $row = Import-LakeJson "$TestDrive/in/1.json" | Select-Object -First 1
        $field = [psobject].GetField('_instanceMembers', [Reflection.BindingFlags]'NonPublic, Instance')

        $row.id | Should -Be 1
        $field.GetValue($row).GetType().FullName | Should -Be LakeEtl.Rows.Members
    }

    It 'are named nowhere but in the adapter' {
        $sources = Get-ChildItem "$RepositoryRoot/src/LakeEtl.Commands" -Recurse -Filter *.cs -Exclude PrivateMembers.cs

        $sources | Select-String '\.Get(Field|Property|Method|Member|Type)\("|nonPublic:' | Should -BeNullOrEmpty
    }
}

Describe 'A job' -Tag OneVersion {
    It 'is right with every member' {
        Invoke-JobsWithout '' | Should -Be @($jobs.Values)
    }

    It 'is right or refused without <_>' -ForEach $members {
        $results = Invoke-JobsWithout $_

        $results | Should -HaveCount $jobs.Count
        $results[0] | Should -Be $jobs[0]
        (0..($jobs.Count - 1)).Where{ $results[$_] -notin $jobs[$_], 'refused' }.ForEach{ "$(@($jobs.Keys)[$_]) gave $($results[$_])" } |
            Should -BeNullOrEmpty
    }
}
