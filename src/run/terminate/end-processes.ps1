# Ends the descendants of a Windows process that lived between two times, given in milliseconds since 1970.
# A process keeps its parent's id after the parent has ended, and ids are reused, so the times must fit too.
param([long]$Root, [long]$From, [long]$Until)

# Only Windows knows a process's parent. WMI may be switched off, and Add-Type takes a second to start its compiler.
$assembly = [Reflection.Emit.AssemblyBuilder]::DefineDynamicAssembly([Reflection.AssemblyName]::new('Splat'), 'Run')
$builder = $assembly.DefineDynamicModule('Splat').DefineType('SplatNtdll', 'Public')
$signature = [type[]]([IntPtr], [int], [IntPtr[]], [int], [IntPtr])
$method = $builder.DefinePInvokeMethod(
    'NtQueryInformationProcess', 'ntdll.dll', 'Public, Static, PinvokeImpl', 'Standard', [int], $signature, 'Winapi', 'Auto')
$method.SetImplementationFlags('PreserveSig')
$ntdll = $builder.CreateType()

$recent = foreach ($process in [Diagnostics.Process]::GetProcesses()) {
    try {
        $started = ([DateTimeOffset]$process.StartTime).ToUnixTimeMilliseconds()
        # PROCESS_BASIC_INFORMATION has six fields, of which the last is the parent's id.
        $fields = [IntPtr[]]::new(6)
        if ($started -lt $From -or $ntdll::NtQueryInformationProcess($process.Handle, 0, $fields, 6 * [IntPtr]::Size, 0)) { continue }
        @{ Process = $process; Started = $started; Parent = $fields[5].ToInt64() }
    }
    # It belongs to another user, or has ended.
    catch { continue }
}

$found = [Collections.Generic.Queue[object]]::new()
foreach ($one in $recent) { if ($one.Parent -eq $Root -and $one.Started -le $Until) { $found.Enqueue($one) } }
while ($found.Count) {
    $parent = $found.Dequeue()
    try { $parent.Process.Kill() } catch { }
    foreach ($one in $recent) { if ($one.Parent -eq $parent.Process.Id -and $one.Started -ge $parent.Started) { $found.Enqueue($one) } }
}
