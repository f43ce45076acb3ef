# Gives host.ps1 a way to send this process's output and errors, and so those of its children, to two paths.
# Add-Type would take a second to start its compiler.
$assembly = [Reflection.Emit.AssemblyBuilder]::DefineDynamicAssembly([Reflection.AssemblyName]::new('SplatHost'), 'Run')
$builder = $assembly.DefineDynamicModule('SplatHost').DefineType('SplatHostLibc', 'Public')
$method = $builder.DefinePInvokeMethod(
    'dup2', 'libc', 'Public, Static, PinvokeImpl', 'Standard', [int], [type[]]([int], [int]), 'Cdecl', 'Ansi')
$method.SetImplementationFlags('PreserveSig')
$libc = $builder.CreateType()

# The console's own writers use copies of the descriptors, which would not follow.
$writers = foreach ($descriptor in 1, 2) {
    $stream = [IO.FileStream]::new([Microsoft.Win32.SafeHandles.SafeFileHandle]::new($descriptor, $false), 'Write', 1)
    $writer = [IO.StreamWriter]::new($stream, [Console]::OutputEncoding)
    $writer.AutoFlush = $true
    $writer
}
[Console]::SetOut($writers[0])
[Console]::SetError($writers[1])

{
    foreach ($descriptor in 1, 2) {
        $file = [IO.FileStream]::new($args[$descriptor - 1], 'Open', 'Write', 'ReadWrite')
        $null = $libc::dup2($file.SafeFileHandle.DangerousGetHandle().ToInt32(), $descriptor)
        $file.Dispose()
    }
}.GetNewClosure()
