const SCRIPTS = [
  { name: "reads-input.ps1", input: "one\ntwö\n", text: '$input | ForEach-Object { "<$_>" }' },
  {
    name: "own-path.ps1",
    text: `
      "$PSScriptRoot $PSCommandPath $($MyInvocation.MyCommand.Name) $PWD"
      . "$PSScriptRoot/../lib/common.ps1"
      if ($MyInvocation.InvocationName -ne '.') { Get-Greeting }`,
  },
  {
    name: "untaken-branch.ps1",
    text: `
      'comparing'
      grep -q changed /dev/null
      if ($LASTEXITCODE -eq 0) { sh -c 'echo committed' }`,
  },
  {
    name: "handled-failures.ps1",
    text: `
      function Test-Tool { sh -c 'exit 4'; $LASTEXITCODE -eq 0 }
      sh -c 'exit 2' || 'fell back'
      try { Get-Item missing -ErrorAction Stop } catch { 'caught' }
      foreach ($attempt in 1, 2) { if (Test-Tool) { sh -c 'echo found' } }`,
  },
  {
    name: "exit-code.ps1",
    code: 6,
    text: `
      try { sh -c 'echo native; echo problem >&2; exit 6'; exit $LASTEXITCODE }
      finally { Set-Content out/finally.txt 'cleaned up' }`,
  },
  { name: "throws.ps1", code: 1, error: "deploy broke", text: "'before'\nthrow 'deploy broke'\n'after'" },
  {
    name: "carries-on.ps1",
    error: "not fatal",
    text: `
      trap { "trapped $_"; continue }
      Write-Error 'not fatal'
      throw 'this'
      $global:Left = $env:LEFT_BEHIND = 'behind'
      $global:ErrorActionPreference = 'Stop'
      Set-Location out
      'after'`,
  },
  {
    name: "streams.ps1",
    text: `
      "[$global:Left] $ErrorActionPreference $PWD [$LASTEXITCODE] $($Error.Count)"
      printenv LEFT_BEHIND
      Write-Host 'héllo 世界 🎉' -NoNewline
      Write-Warning 'careful'
      Write-Verbose 'hidden'
      [pscustomobject]@{ Name = 'shop'; Size = 0 }
      'é' | Out-File out/text.txt
      return`,
  },
  {
    name: "blocks.ps1",
    code: 4,
    text: `
      [CmdletBinding()]
      param()
      begin { class Item { [string]$Name = 'shop' }; 'begin' }
      process { [Item]::new() | Format-List }
      end { [Console]::Out.Write('end'); $Host.SetShouldExit(4) }`,
  },
  {
    name: "values.ps1",
    flags: ["-Publish:$false", "-Sign:$false", "-Count", "0", "--label=", "-Text", 'it\'s $x; "é"'],
    args: ["-Publish:$false", "-Sign:$false", "-Count", "0", "-Label", "", "-Text", 'it\'s $x; "é"'],
    text: `
      param($Publish, [switch]$Sign, [int]$Count = 5, [string]$Label = 'none', [string]$Text, $Other = 1.5)
      if ($Publish) { 'published' } else { 'kept' }
      "$Sign $($Count + 1) <$Label> <$Text> $Other"
      $PSBoundParameters.Keys | Sort-Object`,
  },
];

export const POWERSHELL = [
  {
    title: "PowerShell",
    scripts: SCRIPTS,
    files: { "lib/common.ps1": 'function Get-Greeting { "hello from $PSScriptRoot" }' },
  },
];
