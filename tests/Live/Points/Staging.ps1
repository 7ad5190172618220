# How a pool reads staged files: those that LakeEtl writes, and the forms that it avoids.

$HasCopy = 'Dedicated|Fabric'

function New-TypedRow([Collections.IDictionary] $Types, [Collections.IDictionary] $Values) {
    $rows = $Values | Select-LakeColumn @($Values.Keys) -AsFrame
    foreach ($name in $Values.Keys) {
        $rows = $rows | Convert-LakeColumn $name $Types[$name] -AsFrame
    }
    $rows
}

foreach ($method in 'Copy', 'PolyBase', 'BulkCopy') {
    $engines = $method -eq 'PolyBase' ? 'Dedicated' : $HasCopy
    $isPreview = $method -eq 'BulkCopy' -and $Target.Engine -match 'Fabric'
    Point "$method keeps bytes that are not UTF-8, old dates, fractions and GUIDs" -On $engines -Needed:(-not $isPreview) {
        if ($lacking = Test-SynapsePool | Where-Object { $_.Passed -eq $false -and $_.NeededFor -eq $method }) {
            return "Test-SynapsePool fails $($lacking.Check -join ' and ')"
        }
        $values = [ordered]@{
            binary = 'AP/+gMM='; date = '1500-02-28'; timestamp = '1500-02-28T10:20:30.123456'; time = '10:20:30.123456'
            guid = '00112233-4455-6677-8899-aabbccddeeff'; 'decimal(9,2)' = '-1234567.89'; string = 'Zoë 東京'
        }
        $types = @{}
        $values.Keys.ForEach{ $types[$_] = $_ }
        $null = New-TypedRow $types $values | Export-SynapseTable $table -LoadMethod $method
        (Get-TableText $table) -ceq ($values.Values -join ',')
    }
}

foreach ($credential in 'Sas', 'AccountKey', 'ManagedIdentity', 'Caller') {
    Point "The pool reads this folder with -StagingCredential $credential" -On $HasCopy {
        try {
            (New-Row id 1 | Export-SynapseTable $table -LoadMethod Copy -StagingCredential $credential).RowsWritten -eq 1
        }
        catch {
            if ($_.FullyQualifiedErrorId -like 'StagingUnusable,*') { return 'It does not go with this sign-in or account' }
            if ("$_" -notlike '*If it could not get in*') { throw }
            $false
        }
    }
}

# The ends of a COPY INTO statement that might read a file: with the account's key if that was given, or an identity.
function Get-CopySource([string] $File) {
    $address = ConvertTo-HttpsAddress $File
    $credentials = @(
        if ($env:LAKEETL_TEST_STORAGE -match 'AccountKey=([\w+/=]+)') {
            ", CREDENTIAL = (IDENTITY = 'Storage Account Key', SECRET = '$($Matches[1])')"
        }
        ''
        ", CREDENTIAL = (IDENTITY = '$($Target.Engine -match 'Fabric' ? 'Workspace' : 'Managed') Identity')"
    )
    $credentials.ForEach{ "FROM '$($address.Replace("'", "''"))' WITH (FILE_TYPE = 'PARQUET'$_)" }
}

# Each form is a column's name, its type here and there, a value, and options for Export-LakeParquet.
$forms = [ordered]@{
    'plain bytes'                  = 'v', 'binary', 'varbinary(10)', 'AP/+gMM=', @{}
    'a timestamp in microseconds'  = 'v', 'timestamptz', 'datetime2(6)', '2026-04-14T10:20:30.123456Z', @{}
    'the same without a zone'      = 'v', 'timestamp', 'datetime2(6)', '2026-04-14T10:20:30.123456', @{}
    'a time'                       = 'v', 'time', 'time(6)', '10:20:30.123456', @{}
    'a UUID'                       = 'v', 'guid', 'uniqueidentifier', '00112233-4455-6677-8899-aabbccddeeff', @{}
    'a decimal held as an integer' = 'v', 'decimal(9,2)', 'decimal(9,2)', '-1234567.89', @{}
    'a list, as JSON text'         = 'v', 'list<long>', 'varchar(20)', '[1,2]', @{}
    'a struct, as JSON text'       = 'v', 'struct<a:long>', 'varchar(20)', '{"a":1}', @{}
    'Zstandard compression'        = 'v', 'long', 'bigint', '1', @{ Compression = 'Zstd' }
    'a name with punctuation'      = 'a b,;{}()=', 'long', 'bigint', '1', @{}
}
foreach ($form in $forms.Keys) {
    Point "COPY INTO reads Parquet with $form" -On $HasCopy {
        $name, $type, $sqlType, $value, $options = $forms[$form]

        # A plain file goes first, so that a refusal by storage is not taken for one of the form.
        $null = New-Row v 1 | Export-LakeParquet "$folder/plain.parquet"
        Invoke-SynapseQuery "CREATE TABLE ${table}_plain (v bigint)"
        $source = (Get-CopySource "$folder/plain.parquet").Where({ Test-Statement "COPY INTO ${table}_plain $_" }, 'First')
        if (-not $source) {
            return 'It takes a key, or an identity that may read the folder; on OneLake also a path with GUIDs'
        }

        $null = New-TypedRow @{ $name = $type } @{ $name = $value } | Export-LakeParquet "$folder/form.parquet" @options
        Invoke-SynapseQuery "CREATE TABLE $table ([$name] $sqlType)"
        (Test-Statement "COPY INTO $table $($source[0].Replace('/plain.parquet', '/form.parquet'))") -and
        (Get-TableText $table) -ceq $value.TrimEnd('Z')
    }
}
