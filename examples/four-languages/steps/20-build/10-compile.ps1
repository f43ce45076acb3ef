<#
.SYNOPSIS
Compile the sources
#>
param([string]$Configuration, [string]$OutDir, [switch]$Sign)

"compiling $Configuration into $OutDir, signed: $Sign"
