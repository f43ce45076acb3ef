import type { Script } from "./scan.ts";
import { isGroup, splitAt, withoutLineEnds, wordOf } from "./tokens.ts";

/** The .NET enums that scripts commonly take, as PowerShell 7 has them. */
export const KNOWN_ENUMS: Readonly<Record<string, string>> = {
  "System.ConsoleColor":
    "Black DarkBlue DarkGreen DarkCyan DarkRed DarkMagenta DarkYellow Gray DarkGray Blue Green Cyan Red Magenta Yellow White",
  "System.DateTimeKind": "Unspecified Utc Local",
  "System.DayOfWeek": "Sunday Monday Tuesday Wednesday Thursday Friday Saturday",
  "System.EnvironmentVariableTarget": "Process User Machine",
  "System.StringComparison":
    "CurrentCulture CurrentCultureIgnoreCase InvariantCulture InvariantCultureIgnoreCase Ordinal OrdinalIgnoreCase",
  "System.Diagnostics.ProcessPriorityClass": "Normal Idle High RealTime BelowNormal AboveNormal",
  "System.Diagnostics.ProcessWindowStyle": "Normal Hidden Minimized Maximized",
  "System.IO.Compression.CompressionLevel": "Optimal Fastest NoCompression SmallestSize",
  "System.IO.FileAccess": "Read Write ReadWrite",
  "System.IO.FileMode": "CreateNew Create Open OpenOrCreate Truncate Append",
  "System.IO.FileShare": "None Read Write ReadWrite Delete Inheritable",
  "System.IO.SearchOption": "TopDirectoryOnly AllDirectories",
  "System.Management.Automation.ActionPreference":
    "SilentlyContinue Stop Continue Inquire Ignore Suspend Break",
  "System.Management.Automation.ConfirmImpact": "None Low Medium High",
  "System.Net.SecurityProtocolType": "SystemDefault Ssl3 Tls Tls11 Tls12 Tls13",
  "System.Security.Cryptography.X509Certificates.StoreLocation": "CurrentUser LocalMachine",
  "System.Security.Cryptography.X509Certificates.StoreName":
    "AddressBook AuthRoot CertificateAuthority Disallowed My Root TrustedPeople TrustedPublisher",
  "System.ServiceProcess.ServiceStartMode": "Boot System Automatic Manual Disabled",
  "Microsoft.PowerShell.Commands.WebRequestMethod":
    "Default Get Head Post Put Delete Trace Options Merge Patch",
  "Microsoft.PowerShell.ExecutionPolicy":
    "Unrestricted RemoteSigned AllSigned Restricted Default Bypass Undefined",
  "Microsoft.Win32.RegistryValueKind": "Unknown String ExpandString Binary DWord MultiString QWord None",
};

const NULLABLE_OR_LIST = /^(?:[\w.]+\.)?(?:nullable|i?list|collection)(?:`1)?\[(.+)\]$/;

/** Finds the members of a type, as written, if it is an enum, a nullable one or a list of one. */
export type EnumLookup = (type: string) => string[] | undefined;

/** Looks among the file's own enums, and then among the known ones, in the namespaces that the file uses. */
export function createEnumLookup({ tokens }: Script): EnumLookup {
  const code = withoutLineEnds(tokens);
  const enums = new Map(
    Object.entries(KNOWN_ENUMS).map(([name, members]) => [name.toLowerCase(), members.split(" ")]),
  );
  const prefixes = ["", "system."];
  for (const [index, token] of code.entries()) {
    const [name, body] = [code[index + 1], code[index + 2]];
    if (wordOf(token) === "namespace") prefixes.push(`${wordOf(name)}.`, `system.${wordOf(name)}.`);
    if (wordOf(token) !== "enum" || !isGroup(body, "{")) continue;
    const firstWords = splitAt(body.tokens, "\n", ";").map(([first]) => first);
    enums.set(
      wordOf(name),
      firstWords.flatMap((word) => (word?.kind === "word" ? word.text : [])),
    );
  }
  return (type) => {
    const written = type.toLowerCase().replace(/\[\]$/, "");
    const name = NULLABLE_OR_LIST.exec(written)?.[1] ?? written;
    return prefixes.map((prefix) => enums.get(prefix + name)).find(Boolean);
  };
}
