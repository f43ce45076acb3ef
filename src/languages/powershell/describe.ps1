# Describes each installed command that the arguments name as a param() block, for load/scripts/installed.ts.
# An answer is JSON in base64 after a mark, since a module may print as it loads and the console may have any encoding.
using namespace System.Management.Automation

foreach ($name in $args) {
    $command = Get-Command -Name $name -CommandType Cmdlet, Function, Filter, Alias -ErrorAction Ignore | Select-Object -First 1
    # An alias is not resolved until its command's module is loaded, which asking by name does.
    if ($command -is [AliasInfo] -and -not $command.ResolvedCommand) {
        $command = Get-Command -Name $command.Definition -CommandType Cmdlet, Function, Filter -ErrorAction Ignore | Select-Object -First 1
    }
    if ($command -is [AliasInfo]) { $command = $command.ResolvedCommand }
    if ($command -isnot [CmdletInfo] -and $command -isnot [FunctionInfo]) { continue }

    $metadata = [CommandMetadata]::new($command)
    $isAdvanced = $command -is [CmdletInfo] -or $command.CmdletBinding
    $lines = @(if ($isAdvanced) { [ProxyCommand]::GetCmdletBindingAttribute($metadata) })
    $lines += "param($([ProxyCommand]::GetParamBlock($metadata)))"
    $isDynamic = if ($command -is [CmdletInfo]) { [IDynamicParameters].IsAssignableFrom($command.ImplementingType) }
    else { $command.ScriptBlock.Ast.Body.DynamicParamBlock }
    if ($isDynamic) { $lines += 'dynamicparam {}' }
    foreach ($parameter in $metadata.Parameters.Values) {
        $type = $parameter.ParameterType
        if ($type.IsArray) { $type = $type.GetElementType() }
        if (-not $type.IsEnum) { continue }
        $members = foreach ($member in [enum]::GetNames($type)) { "$member = $([enum]::Parse($type, $member).ToString('d'))" }
        if ($type.IsDefined([FlagsAttribute], $false)) { $lines += '[Flags()]' }
        $lines += "enum $($type.FullName) { $($members -join '; ') }"
    }

    # A new version of a module appears beside the folder of the old one.
    $module = $command.Module
    $paths = @($PSHOME; if ($module.Path) { $module.Path; $module.ModuleBase; Split-Path $module.ModuleBase })
    $json = ConvertTo-Json -Compress @{ name = $name; text = $lines -join "`n" -replace "`r"; paths = $paths }
    [Console]::Out.WriteLine("`nsplat-answer " + [Convert]::ToBase64String([Text.Encoding]::UTF8.GetBytes($json)))
}
