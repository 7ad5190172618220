# The memory of a load into a dedicated pool. The times are mostly the test server's, and say nothing about a real one.
. "$PSScriptRoot/../../Support/Warehouses.ps1"

$folder = New-Item -ItemType Directory (Join-Path $BenchmarkFolder "azurite-$([guid]::NewGuid())")
$azurite = Start-Azurite -Location $folder
try {
    foreach ($rows in 1000000, 10000000) {
        foreach ($method in 'Copy', 'BulkCopy') {
            $server = Start-TdsServer
            try {
                Add-TdsStorageAccount $server -Name $azurite.AccountName -BlobEndpoint $azurite.Endpoint -Key $azurite.AccountKey
                $database = New-TdsDatabase $server -Engine Dedicated
                Set-TdsDatabase $database -HasUnlistedCatalog $true
                $variables = @{
                    Json = Get-BenchmarkSample $rows; Rows = $rows; Method = $method
                    Storage = $azurite.ConnectionString; Staging = "wasbs://tmp@$($azurite.AccountName)"; Sql = $database.ConnectionString
                }
                $null = Compare-Job ('{0:N0} rows of JSON into a dedicated pool' -f $rows) -Variables $variables ([ordered]@{
                        $method = @{
                            Runs = 1; PeakMB = 350
                            Job  = {
                                Connect-LakeAccount -ConnectionString $Storage
                                New-LakeFileSystem $Staging
                                Connect-SynapsePool -ConnectionString $Sql
                                $result = Import-LakeJson $Json |
                                    Select-LakeColumn firstname, lastname, gender, location, level |
                                    Rename-LakeColumn level subscription_type |
                                    Export-SynapseTable SampleTable -Mode Overwrite -LoadMethod $Method -StagingPath $Staging
                                if ($result.RowsWritten -ne $Rows) { throw "$($result.RowsWritten) rows were loaded." }
                            }
                        }
                    })
            }
            finally {
                Stop-TdsServer $server
            }
        }
    }
}
finally {
    Stop-StorageServer $azurite
    Remove-Item -LiteralPath $folder -Recurse -Force
}
