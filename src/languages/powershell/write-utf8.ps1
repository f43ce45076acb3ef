# Makes this process write UTF-8, where Windows would use the console's code page.
$writers = foreach ($stream in [Console]::OpenStandardOutput(), [Console]::OpenStandardError()) {
    $writer = [IO.StreamWriter]::new($stream, [Text.UTF8Encoding]::new($false))
    $writer.AutoFlush = $true
    $writer
}
[Console]::SetOut($writers[0])
[Console]::SetError($writers[1])
