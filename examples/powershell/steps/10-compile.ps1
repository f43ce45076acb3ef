param([string]$Configuration = 'Debug', [string[]]$Projects)
foreach ($project in $Projects) { "compiling $project ($Configuration)" }
