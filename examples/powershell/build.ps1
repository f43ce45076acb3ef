<#
.SYNOPSIS
Builds and tests the site. Each script in steps/ gets the parameters that it declares.
#>
[CmdletBinding(SupportsShouldProcess)]
param(
    [ValidateSet('Debug', 'Release')][string]$Configuration = 'Release',
    [string[]]$Projects = @('web', 'api'),
    [switch]$SkipTests
)
Import-Module (splat --powershell-module)
Invoke-Splat -Steps $PSScriptRoot/steps -Parent $MyInvocation
