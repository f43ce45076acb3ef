// The legacy encodings of Windows: ANSI for files, and OEM for the output of console programs.
import { join } from "node:path";
import { loadIconv } from "./iconv-library.cjs";
import { memoize } from "./memoize.ts";

const COMMON_CODE_PAGES = [
  437, 720, 737, 775, 850, 852, 855, 857, 858, 860, 861, 862, 863, 864, 865, 866, 869, 874, 932, 936, 949,
  950, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258,
];
/** What Windows writes for a common character that a page lacks, where that is not the letter without its accent. */
const LOOK_ALIKES = new Map(
  "ŁL łl ĐD đd ØO øo ŒO œo ıi –- —- ‘' ’' “\" ”\" …. ✓√"
    .split(" ")
    .map((pair) => [pair.charAt(0), pair.charAt(1)]),
);
const REGISTRY_KEY = "HKLM\\SYSTEM\\CurrentControlSet\\Control\\Nls\\CodePage";

/** The system's ANSI or OEM code page, as iconv names it. Undefined on other systems, and if it is UTF-8. */
export const systemCodePage: (kind: "ACP" | "OEMCP") => string | undefined = memoize((kind) => {
  if (process.platform !== "win32") return undefined;
  const reg = join(process.env.SystemRoot ?? "C:\\Windows", "System32", "reg.exe");
  // Loaded late, since every TypeScript step loads this file.
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  const { stdout } = spawnSync(reg, ["query", REGISTRY_KEY, "/v", kind], {
    encoding: "latin1",
    windowsHide: true,
  });
  const number = Number(/REG_SZ\s+(\d+)/.exec(stdout ?? "")?.[1]);
  return COMMON_CODE_PAGES.includes(number) ? `cp${number}` : undefined;
});

export function decodeCodePage(bytes: Buffer, codePage: string): string {
  return loadIconv().decode(bytes, codePage);
}

/** The bytes that a program may write for a text, in any code page, since a script can choose its own. */
export function listCodePageForms(text: string): Buffer[] {
  const { decode, encode } = loadIconv();
  return COMMON_CODE_PAGES.flatMap((number) => {
    const encoded = (part: string): Buffer => encode(part, `cp${number}`);
    // For a letter that the page lacks, Windows writes "?", or the letter without its accent.
    const plain = (letter: string) =>
      LOOK_ALIKES.get(letter) ?? letter.normalize("NFD").replace(/\p{M}/gu, "");
    const nearest = (letter: string) => (encoded(letter).includes("?") ? plain(letter) : letter);
    // PowerShell reads a program's UTF-8 in the console's page, and then prints what it read as UTF-8.
    const misread = Buffer.from(decode(Buffer.from(text), `cp${number}`));
    const forms = [encoded(text), encoded(Array.from(text, nearest).join("")), misread];
    return forms.filter((bytes) => /[^?\s]/.test(bytes.toString("latin1")));
  });
}
