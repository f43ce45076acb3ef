import { expect, test } from "vitest";
import { read } from "./support.ts";

const helpers = { "/work/lib/x.ps1": "", "/work/lib/Kit.psm1": "", "/work/lib/x.py": "" };

test.each([
  [".\\lib\\x.ps1 -A 1", "x.ps1"],
  ["$out = git status && & './lib/x.ps1'", "x.ps1"],
  [". (Join-Path -ChildPath ../lib/x.ps1 -Path $PSScriptRoot)", "x.ps1"],
  [". ($PSScriptRoot + '\\..\\lib\\x.ps1')", "x.ps1"],
  [". ([IO.Path]::Combine($PSScriptRoot, '..', 'lib', 'x.ps1'))", "x.ps1"],
  ['$top = (Get-Item $PSScriptRoot).Parent.FullName; . "$top/lib/x.ps1"', "x.ps1"],
  ['$top = (Resolve-Path "$PSScriptRoot/..").Path; . $top/lib/x.ps1', "x.ps1"],
  ["Set-Location $PSScriptRoot; . ../lib/x.ps1", "x.ps1"],
  ["if ($a) { $p = 'x' } else { $p = 'y' }; . \"lib/$p.ps1\"", "x.ps1"],
  ["foreach ($name in 'x', 'y') { . \"$env:SPLAT_ROOT/lib/$name.ps1\" }", "x.ps1"],
  ["Invoke-Expression (Get-Content -Raw lib/x.ps1)", "x.ps1"],
  ["Get-Content lib/x.ps1 -Raw | iex", "x.ps1"],
  ["iex (gc lib/x.ps1 -Raw)", "x.ps1"],
  ["cat lib/x.ps1 -Raw | Invoke-Expression", "x.ps1"],
  ["ipmo -Prefix My -Name Pester, lib/Kit.psm1 -ErrorAction Stop", "Kit.psm1"],
  ["pwsh -NoProfile -File $PSScriptRoot/../lib/x.ps1", "x.ps1"],
  ["using module ..\\lib\\Kit.psm1", "Kit.psm1"],
  ["@{ NestedModules = @(\n'Other'\n'../lib/Kit.psm1') }", "Kit.psm1"],
])("%j has a helper", (text, name) => {
  const { helpers: found, unresolvedImports } = read(text, { helpers });
  expect([found, unresolvedImports]).toEqual([[`/work/lib/${name}`], undefined]);
});

test.each([
  ["Get-ChildItem lib/*.ps1 | ForEach-Object { . $_.FullName }", ". $_.FullName"],
  ["Get-ChildItem lib/*.ps1 | ForEach-Object { & $_ }", "& $_"],
  ['$task = "tasks/$Name.ps1"; & $task', "& $task"],
  ["$top = $PSScriptRoot | Split-Path; . $top/lib/x.ps1", ". $top/lib/x.ps1"],
  ["Import-Module $Module -Force", "Import-Module $Module -Force"],
  ['$env:PSModulePath += ":lib"; Import-Module Kit', "Import-Module Kit"],
  ["Push-Location $Folder; ./build.ps1", "./build.ps1"],
])("%j has an unresolved import", (text, code) => {
  expect(read(text, { helpers }).unresolvedImports).toMatchObject([{ code, at: { line: 1 } }]);
});

test.each([
  "git add . $files; & $exe build; & { 1 }; $block = { 2 }; . $block; . $PROFILE",
  "Import-Module Pester -MinimumVersion $least; Get-Content lib/x.ps1; python -c $code; node $flag",
  "if (Test-Path $PSScriptRoot/local.ps1) { . $PSScriptRoot/local.ps1 }",
])("%j loads nothing of the project", (text) => {
  const { helpers: found, unresolvedImports } = read(text, { helpers });
  expect([found, unresolvedImports]).toEqual([undefined, undefined]);
});
