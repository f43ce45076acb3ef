# Writes values as JSON for Splat.psm1. ConvertTo-Json cuts off deep tables, and writes dates, enums and switches
# differently in each version of PowerShell.
using namespace System.Management.Automation

# Collects what JSON cannot say about a text: that it was a secure string, or a number such as 10MB.
function New-SplatNotes {
    @{ SecureTexts = [Collections.Generic.List[string]]::new(); Numbers = [hashtable]::new() }
}

# Adds to $Notes. Throws a NotSupportedException for what is not data.
function ConvertTo-SplatJson($Value, $Notes, [int]$Depth = 0) {
    $invariant = [cultureinfo]::InvariantCulture
    if ($null -eq $Value) { return 'null' }
    if ($Depth -gt 58) { throw [NotSupportedException]::new('table that is nested too deeply') }
    if ($Value -is [bool] -or $Value -is [switch]) { return "$([bool]$Value)".ToLowerInvariant() }
    if ($Value -is [pscredential] -and -not $Value.UserName) { return 'null' }
    if ($Value -is [pscredential]) { $Value = [ordered]@{ UserName = $Value.UserName; Password = $Value.Password } }
    if ($Value -is [securestring]) {
        $Value = [Net.NetworkCredential]::new('', $Value).Password
        if ($Value) { $Notes.SecureTexts.Add($Value) }
    }
    if ($Value -is [datetime] -or $Value -is [datetimeoffset]) { $Value = $Value.ToString('o', $invariant) }
    if ($Value -is [IO.FileSystemInfo]) { $Value = $Value.FullName }
    if ($Value -is [xml]) { $Value = $Value.OuterXml }

    if ($Value -isnot [string] -and $Value -is [Collections.IEnumerable] -and $Value -isnot [Collections.IDictionary]) {
        $items = foreach ($item in $Value) { ConvertTo-SplatJson $item $Notes ($Depth + 1) }
        return "[$($items -join ',')]"
    }
    if ($Value -is [Collections.IDictionary] -or $Value -is [System.Management.Automation.PSCustomObject]) {
        $pairs = if ($Value -is [Collections.IDictionary]) { $Value.GetEnumerator() } else { $Value.psobject.Properties }
        $members = foreach ($pair in $pairs) {
            $key = if ($pair -is [PSPropertyInfo]) { $pair.Name } else { $pair.Key }
            "$(ConvertTo-SplatJson "$key"):$(ConvertTo-SplatJson $pair.Value $Notes ($Depth + 1))"
        }
        return "{$($members -join ',')}"
    }

    # A number that was typed as an argument remembers its text, so 1.10 and 007 stay as they are.
    $text = if ($Value -is [ValueType]) { $Value.psobject.ToString('', $invariant) } else { "$Value" }
    # .NET writes 1E-05 and 1E-07. splat keeps a number's type only if it is written as JavaScript would: 0.00001, 1e-7.
    if ($Value -is [double] -and $text -cmatch '^-?\d(\.\d+)?E[+-]\d\d+$') {
        $size = [math]::Abs($Value)
        if ($size -lt 1e-6 -or $size -ge 1e21) { return $text -replace 'E([+-])0*', 'e$1' }
        return [decimal]::Parse($text, [Globalization.NumberStyles]::Float, $invariant).ToString($invariant)
    }
    if ($Value -is [ValueType] -and $Value -isnot [char] -and $text -match '^-?(0|[1-9]\d*)(\.\d+)?$') { return $text }
    $isWithLetters = $Value -is [ValueType] -and $text -match '^(0[xb]|[\d.]+[a-df-z])'
    if ($isWithLetters -and "$Value" -match '^-?[\d.]+$') { $Notes.Numbers[$text] = "$Value" }
    # What has no text of its own gives its type's name.
    if ($Value -is [scriptblock] -or ($Value -isnot [string] -and $text -eq $Value.GetType().FullName)) {
        throw [NotSupportedException]::new($Value.GetType().Name)
    }
    '"' + [regex]::Replace($text, '[^ !#-\[\]-~]', { '\u{0:x4}' -f [int]$args[0].Value[0] }) + '"'
}

# A value that is not data is only marked, since it is no error unless a step takes it.
function ConvertTo-SplatNamedJson([Collections.IDictionary]$Values, $Notes) {
    if ($null -eq $Values) { return '[]' }
    $items = foreach ($pair in $Values.GetEnumerator()) {
        $member = try { '"value":' + (ConvertTo-SplatJson $pair.Value $Notes) }
        catch [NotSupportedException] { "`"unsent`":$(ConvertTo-SplatJson $_.Exception.Message)" }
        "{`"name`":$(ConvertTo-SplatJson "$($pair.Key)"),$member}"
    }
    "[$($items -join ',')]"
}
