// The .NET enums that scripts commonly take, as PowerShell 7 has them. As in a declaration, a member's number is one
// more than the last unless it is written.

const PLAIN_ENUMS = {
  "System.ConsoleColor":
    "Black DarkBlue DarkGreen DarkCyan DarkRed DarkMagenta DarkYellow Gray DarkGray Blue Green Cyan Red Magenta Yellow White",
  "System.DateTimeKind": "Unspecified Utc Local",
  "System.DayOfWeek": "Sunday Monday Tuesday Wednesday Thursday Friday Saturday",
  "System.EnvironmentVariableTarget": "Process User Machine",
  "System.PlatformID": "Win32S Win32Windows Win32NT WinCE Unix Xbox MacOSX Other",
  "System.StringComparison":
    "CurrentCulture CurrentCultureIgnoreCase InvariantCulture InvariantCultureIgnoreCase Ordinal OrdinalIgnoreCase",
  "System.UriKind": "RelativeOrAbsolute Absolute Relative",
  "System.Diagnostics.EventLogEntryType": "Error=1 Warning Information=4 SuccessAudit=8 FailureAudit=16",
  "System.Diagnostics.ProcessPriorityClass":
    "Normal=32 Idle=64 High=128 RealTime=256 BelowNormal=16384 AboveNormal=32768",
  "System.Diagnostics.ProcessWindowStyle": "Normal Hidden Minimized Maximized",
  "System.Diagnostics.TraceLevel": "Off Error Warning Info Verbose",
  "System.IO.Compression.CompressionLevel": "Optimal Fastest NoCompression SmallestSize",
  "System.IO.Compression.CompressionMode": "Decompress Compress",
  "System.IO.Compression.ZipArchiveMode": "Read Create Update",
  "System.IO.DriveType": "Unknown NoRootDirectory Removable Fixed Network CDRom Ram",
  "System.IO.FileMode": "CreateNew=1 Create Open OpenOrCreate Truncate Append",
  "System.IO.SearchOption": "TopDirectoryOnly AllDirectories",
  "System.Management.Automation.ActionPreference":
    "SilentlyContinue Stop Continue Inquire Ignore Suspend Break",
  "System.Management.Automation.ConfirmImpact": "None Low Medium High",
  "System.Management.Automation.Runspaces.AuthenticationMechanism":
    "Default Basic Negotiate NegotiateWithImplicitCredential Credssp Digest Kerberos",
  "System.Reflection.ProcessorArchitecture": "None MSIL X86 IA64 Amd64 Arm",
  "System.Runtime.InteropServices.Architecture":
    "X86 X64 Arm Arm64 Wasm S390x LoongArch64 Armv6 Ppc64le RiscV64",
  "System.Security.AccessControl.AccessControlType": "Allow Deny",
  "System.Security.Cryptography.X509Certificates.StoreLocation": "CurrentUser=1 LocalMachine",
  "System.Security.Cryptography.X509Certificates.StoreName":
    "AddressBook=1 AuthRoot CertificateAuthority Disallowed My Root TrustedPeople TrustedPublisher",
  "System.ServiceProcess.ServiceControllerStatus":
    "Stopped=1 StartPending StopPending Running ContinuePending PausePending Paused",
  "System.ServiceProcess.ServiceStartMode": "Boot System Automatic Manual Disabled",
  "Microsoft.PowerShell.Commands.WebRequestMethod":
    "Default Get Head Post Put Delete Trace Options Merge Patch",
  "Microsoft.PowerShell.ExecutionPolicy":
    "Unrestricted RemoteSigned AllSigned Restricted Default=3 Bypass Undefined",
  "Microsoft.PowerShell.ExecutionPolicyScope": "Process CurrentUser LocalMachine UserPolicy MachinePolicy",
  "Microsoft.Win32.RegistryHive":
    "ClassesRoot=-2147483648 CurrentUser LocalMachine Users PerformanceData CurrentConfig",
  "Microsoft.Win32.RegistryValueKind":
    "Unknown String ExpandString Binary DWord MultiString=7 QWord=11 None=-1",
  "Microsoft.Win32.RegistryView": "Default Registry64=256 Registry32=512",
};

const FLAGS_ENUMS = {
  "System.StringSplitOptions": "None RemoveEmptyEntries TrimEntries",
  "System.IO.FileAccess": "Read=1 Write ReadWrite",
  "System.IO.FileAttributes":
    "None ReadOnly Hidden System=4 Directory=16 Archive=32 Device=64 Normal=128 Temporary=256 SparseFile=512 ReparsePoint=1024 Compressed=2048 Offline=4096 NotContentIndexed=8192 Encrypted=16384 IntegrityStream=32768 NoScrubData=131072",
  "System.IO.FileShare": "None Read Write ReadWrite Delete Inheritable=16",
  "System.IO.UnixFileMode":
    "None OtherExecute OtherWrite OtherRead=4 GroupExecute=8 GroupWrite=16 GroupRead=32 UserExecute=64 UserWrite=128 UserRead=256 StickyBit=512 SetGroup=1024 SetUser=2048",
  "System.Net.SecurityProtocolType": "SystemDefault Ssl3=48 Tls=192 Tls11=768 Tls12=3072 Tls13=12288",
  "System.Security.AccessControl.FileSystemRights":
    "ListDirectory=1 ReadData=1 CreateFiles WriteData=2 AppendData=4 CreateDirectories=4 ReadExtendedAttributes=8 WriteExtendedAttributes=16 ExecuteFile=32 Traverse=32 DeleteSubdirectoriesAndFiles=64 ReadAttributes=128 WriteAttributes=256 Write=278 Delete=65536 ReadPermissions=131072 Read=131209 ReadAndExecute=131241 Modify=197055 ChangePermissions=262144 TakeOwnership=524288 Synchronize=1048576 FullControl=2032127",
  "System.Security.AccessControl.InheritanceFlags": "None ContainerInherit ObjectInherit",
  "System.Security.AccessControl.PropagationFlags": "None NoPropagateInherit InheritOnly",
  "System.Security.Authentication.SslProtocols":
    "None Ssl2=12 Ssl3=48 Tls=192 Default=240 Tls11=768 Tls12=3072 Tls13=12288",
  "System.Security.Cryptography.X509Certificates.X509KeyStorageFlags":
    "DefaultKeySet UserKeySet MachineKeySet Exportable=4 UserProtected=8 PersistKeySet=16 EphemeralKeySet=32",
  "System.Text.RegularExpressions.RegexOptions":
    "None IgnoreCase Multiline ExplicitCapture=4 Compiled=8 Singleline=16 IgnorePatternWhitespace=32 RightToLeft=64 ECMAScript=256 CultureInvariant=512 NonBacktracking=1024",
};

export const KNOWN_ENUMS: Readonly<Record<string, string>> = { ...PLAIN_ENUMS, ...FLAGS_ENUMS };

export function isKnownFlags(name: string): boolean {
  return Object.hasOwn(FLAGS_ENUMS, name);
}
