param([string]$Configuration = 'Debug', [switch]$SkipTests)
if ($SkipTests) { 'tests skipped' } else { "testing ($Configuration)" }
