import { assetPath } from "../../model/paths.ts";
import type { HostedStep, Hosting } from "../language.ts";
import { escapeText } from "./call-data.ts";

/** Code that changes the process permanently, or that would keep running in it after the step. */
const LASTING_EFFECTS = [
  /\b(Add-Type|Register-\w*Event|Update-(Type|Format)Data|Set-PS(Debug|Breakpoint)|New-PS(Drive|Session))\b/,
  /\b(Start-(Process|Job|ThreadJob|Transcript)|Diagnostics\.Process|RunspaceFactory)\b|-AsJob\b|\s&[ \t]*$/,
  /\]::[\w.]+\s*[+]?=|\$(PSStyle|Host|ExecutionContext)\.[\w.]+\s*=|\]::Set(In|Out|Error)\(|\.SetShouldExit\(/,
  // Input that the step buffers would go to a later step.
  /\$input\b|\bRead-Host\b|Console\]::(In\b|Read|OpenStandardInput)/,
];

export const hosting: Hosting = {
  command({ invocation: { argv }, changes }, world) {
    // Before PowerShell 7.5, setting a variable to empty text removes it.
    if (changes.some(([name, value]) => value === "" && name !== "SPLAT_GIVEN")) return undefined;
    return [...argv.slice(0, -1), assetPath("host.ps1", world)];
  },
  // .NET on Windows cannot reach a file descriptor by its number.
  usesNamedPipeOnWindows: true,
  createEncoder: () => request,
  readAtStart:
    /^((DOTNET|COMPlus|POWERSHELL|XDG|LC|SSL|OPENSSL)_.*|PSModulePath|PATH|HOME|TZ|LANG|TERM|NO_COLOR|(HTTPS?|ALL|NO)_PROXY)$/i,
  needsOwnProcess: new RegExp(LASTING_EFFECTS.map(({ source }) => source).join("|"), "im"),
};

/** The format is described in host.ps1. */
function request({ cwd, changes, fifos }: HostedStep): string {
  const variables = changes.map(([name, value]) => (value === null ? name : `${name}=${value}`));
  const words = [cwd, fifos?.stdout ?? "", fifos?.stderr ?? "", ...variables];
  return `${escapeText(words.join("\0"))}\n`;
}
