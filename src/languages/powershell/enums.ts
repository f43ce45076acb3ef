import type { Param } from "../../model/declaration.ts";
import { readIntegerLiteral } from "../../model/powershell-number.ts";
import { isKnownFlags, KNOWN_ENUMS } from "./known-enums.ts";
import type { Script } from "./scan.ts";
import { isGroup, isMark, splitAt, withoutLineEnds, wordOf } from "./tokens.ts";

const NULLABLE_OR_LIST = /^(?:[\w.]+\.)?(?:nullable|i?list|collection)(?:`1)?\[(.+)\]$/;
const KNOWN_NAMES = new Map(Object.keys(KNOWN_ENUMS).map((name) => [name.toLowerCase(), name]));

type EnumType = Pick<Param, "members" | "memberNumbers">;

/** A member's name, and the code after its `=`, if any. */
type Member = [name: string, written?: string];

/** Finds the members of a type, as written, if it is an enum, a nullable one or a list of one. */
export type EnumLookup = (type: string) => EnumType | undefined;

/** Looks among the file's own enums, and then among the known ones, in the namespaces that the file uses. */
export function createEnumLookup({ tokens, text }: Script): EnumLookup {
  const code = withoutLineEnds(tokens);
  const own = new Map<string, EnumType>();
  const prefixes = ["", "system."];
  for (const [index, token] of code.entries()) {
    const [name, body] = [code[index + 1], code[index + 2]];
    if (wordOf(token) === "namespace") prefixes.push(`${wordOf(name)}.`, `system.${wordOf(name)}.`);
    if (wordOf(token) !== "enum" || !isGroup(body, "{")) continue;
    const members = splitAt(body.tokens, "\n", ";").flatMap(([first, equals, ...rest]): Member[] =>
      first?.kind === "word"
        ? [[first.text, equals && text.slice(equals.end, rest.at(-1)?.end ?? equals.end)]]
        : [],
    );
    // The only attribute that people give an enum is [Flags()].
    own.set(wordOf(name), toEnumType(members, isMark(code[index - 1], "]")));
  }
  return (type) => {
    const written = type.toLowerCase().replace(/\[\]$/, "");
    const name = NULLABLE_OR_LIST.exec(written)?.[1] ?? written;
    return prefixes.map((prefix) => own.get(prefix + name) ?? findKnownEnum(prefix + name)).find(Boolean);
  };
}

function findKnownEnum(lowerCase: string): EnumType | undefined {
  const name = KNOWN_NAMES.get(lowerCase);
  if (name === undefined) return undefined;
  const members = (KNOWN_ENUMS[name] as string).split(" ").map((member) => member.split("=") as Member);
  return toEnumType(members, isKnownFlags(name));
}

function toEnumType(members: readonly Member[], isFlags: boolean): EnumType {
  const values: number[] = [];
  for (const [, written] of members)
    values.push(
      written === undefined ? (values.at(-1) ?? -1) + 1 : Number(readIntegerLiteral(written.trim())),
    );
  // PowerShell takes any number for an enum that has a negative one.
  const areKnown = values.every((value) => Number.isSafeInteger(value) && value >= 0);
  return { members: members.map(([name]) => name), ...(areKnown && { memberNumbers: { values, isFlags } }) };
}
