# The values in the file that SPLAT_CALL names, in the form that call-data.ts describes.
$lines = [IO.File]::ReadAllLines($env:SPLAT_CALL)
$stack = [object[]]::new($lines.Length)
$size = 0
foreach ($line in $lines) {
    $kind = $line.Substring(0, 1)
    $text = $line.Substring(1)
    if ($kind -eq 's') { $value = [regex]::Unescape($text) }
    elseif ($kind -eq 't') { $value = $true }
    elseif ($kind -eq 'f') { $value = $false }
    elseif ($kind -eq 'n') { $value = $null }
    elseif ($kind -eq 'i') { $value = [int]$text }
    elseif ($kind -eq 'l') { $value = [long]$text }
    elseif ($kind -eq 'b') { $value = [bigint]::Parse($text) }
    elseif ($kind -eq 'd') { $value = [double]$text }
    elseif ($kind -eq 'x') {
        $value = [securestring]::new()
        foreach ($char in [regex]::Unescape($text).ToCharArray()) { $value.AppendChar($char) }
    }
    elseif ($kind -eq 'c') { $value = [pscredential]::new([regex]::Unescape($text), $stack[--$size]) }
    elseif ($kind -eq 'p') {
        # This is how PowerShell itself marks the names in $args.
        $value = [psobject]::new($stack[--$size])
        $value.psobject.Properties.Add([psnoteproperty]::new('<CommandParameterName>', $text))
    }
    else {
        $count = [int]$text
        $size -= $count
        if ($kind -eq 'a') {
            $value = [object[]]::new($count)
            [Array]::Copy($stack, $size, $value, 0, $count)
        }
        else {
            if ($kind -eq 'o') { $value = [ordered]@{} } else { $value = @{} }
            for ($at = $size; $at -lt $size + $count; $at += 2) { $value[$stack[$at]] = $stack[$at + 1] }
        }
    }
    $stack[$size++] = $value
}
$stack[0]
