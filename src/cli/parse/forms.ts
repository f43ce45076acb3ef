import { showName } from "../../model/names.ts";

/** An argument that begins with a dash, split into its parts. */
export interface Dashed {
  /** As typed, without the value. */
  flag: string;
  address: string;
  attached?: string;
  isJson: boolean;
  /** `-Name:`, with its value in the next argument. */
  isOpen: boolean;
}

/** A name as typed, and then without its `no` prefix: `no-sign`, `NoSign`. */
export function spellingsOf(name: string): string[] {
  const positive = showName(name).startsWith("no-") && name.replace(/^[-_]*no[-_]*/i, "");
  return positive ? [name, positive] : [name];
}

/** After two dashes a colon belongs to `STEP:name`; after one it starts the value, as in PowerShell. */
export function parseDashed(arg: string): Dashed | undefined {
  if (!/^(--[^=]|-[^-=:\d.])/.test(arg)) return undefined;
  const found = (arg.startsWith("--") ? /:?=/ : /:?=|:/).exec(arg);
  const name = arg.slice(0, found?.index);
  const mark = found?.[0];
  const attached = mark && arg.slice(name.length + mark.length);
  const isOpen = mark === ":" && attached === "";
  return {
    flag: mark === ":" ? `${name}:` : name,
    address: name.replace(/^--?/, ""),
    attached: isOpen ? undefined : attached,
    isJson: mark === ":=",
    isOpen,
  };
}

/** The `=` in a cell's id, `test[arch=x64]`, is inside brackets. */
export function isAssignment(arg: string): boolean {
  const equals = arg.indexOf("=");
  return equals > 0 && arg.lastIndexOf("[", equals) <= arg.lastIndexOf("]", equals);
}
