# For each path in a file, prints one line of JSON: the script's param() block as PowerShell's parser has it.
# It parses the scripts and runs none of them.
using namespace System.Management.Automation
using namespace System.Management.Automation.Language
param([string]$List)

function Get-Argument($Attribute, $Name) {
    foreach ($argument in $Attribute.NamedArguments) {
        if ($argument.ArgumentName -ne $Name) { continue }
        if ($argument.ExpressionOmitted) { return $true }
        return $argument.Argument.SafeGetValue()
    }
}

function Select-Attribute($Owner, [type]$Type) {
    $Owner.Attributes.Where({ $_ -is [AttributeAst] -and $_.TypeName.GetReflectionAttributeType() -eq $Type })
}

function Get-Kind([type]$Type) {
    $inner = [Nullable]::GetUnderlyingType($Type)
    if ($inner) { return Get-Kind $inner }
    if ($Type.IsArray) { return "list of $(Get-Kind $Type.GetElementType())" }
    if ($Type -eq [array] -or [Collections.IList].IsAssignableFrom($Type)) {
        $item = if ($Type.IsGenericType) { $Type.GenericTypeArguments[0] } else { [object] }
        return "list of $(Get-Kind $item)"
    }
    if ([Collections.IDictionary].IsAssignableFrom($Type)) { return 'object' }
    if ($Type -in [bool], [switch]) { return 'boolean' }
    if ($Type -in [float], [double], [decimal]) { return 'number' }
    if ($Type.IsPrimitive -and $Type -ne [char] -or $Type -eq [bigint]) { return 'integer' }
    if ($Type.IsSubclassOf([IO.FileSystemInfo])) { return 'path' }
    if ($Type -in [string], [securestring]) { return 'string' }
    if ($Type -in [object], [psobject]) { return 'any' }
    'other'
}

function Get-Parameter([ParameterAst]$Parameter) {
    $sets = foreach ($attribute in Select-Attribute $Parameter ([ParameterAttribute])) {
        @{ name = Get-Argument $attribute ParameterSetName; mandatory = [bool](Get-Argument $attribute Mandatory) }
    }
    $constraint = $Parameter.Attributes.Where({ $_ -is [TypeConstraintAst] })[0]
    $type = if ($constraint) { $constraint.TypeName.GetReflectionType() } else { [object] }
    $rest = Select-Attribute $Parameter ([ParameterAttribute]) | Where-Object { Get-Argument $_ ValueFromRemainingArguments }
    $aliases = (Select-Attribute $Parameter ([AliasAttribute])).PositionalArguments.Value
    @{
        name    = $Parameter.Name.VariablePath.UserPath
        kind    = if ($type) { Get-Kind $type } else { 'other' }
        rest    = [bool]$rest
        sets    = @($sets)
        aliases = @($aliases.Where({ $_ }))
        initial = [bool]$Parameter.DefaultValue
    }
}

foreach ($path in [IO.File]::ReadAllLines($List)) {
    $errors = $null
    $block = [Parser]::ParseFile($path, [ref]$null, [ref]$errors).ParamBlock
    $binding = Select-Attribute $block ([CmdletBindingAttribute])
    ConvertTo-Json -Compress -Depth 5 @{
        path       = $path
        errors     = @($errors.ErrorId.Where({ $_ }))
        hasBlock   = [bool]$block
        defaultSet = Get-Argument $binding DefaultParameterSetName
        params     = @(foreach ($parameter in $block.Parameters) { Get-Parameter $parameter })
    }
}
