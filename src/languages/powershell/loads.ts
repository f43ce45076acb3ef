import { dirname } from "node:path";
import type { UnresolvedImport } from "../../model/declaration.ts";
import type { ScriptSource } from "../language.ts";
import {
  evaluate,
  evaluateArgument,
  type Known,
  splitArguments,
  type Texts,
  union,
  variableKey,
} from "./path-values.ts";
import type { Script } from "./scan.ts";
import { isMark, type Token, wordOf } from "./tokens.ts";
import { isAssigned, type TokenContext, walk } from "./walk.ts";

/** A place where a file loads code. */
export interface Load {
  paths: Texts;
  written: UnresolvedImport;
}

export const POWERSHELL_FILE = /\.ps[md]?1$/i;
const MANIFEST_KEYS = /^(rootmodule|moduletoprocess|nestedmodules|requiredmodules|scriptstoprocess)$/;
const READS_FILE = /^\W*(Get-Content|gc|cat|type)\b/i;
const OPTION_WITH_VALUE =
  /^-(prefix|args|argumentlist|function|cmdlet|variable|alias|scope|\w+version|\w+action|ea|wa)$/;
const MACHINE_PATH = /^\W*(~|\$\{?(profile|home|pshome|env:(home|userprofile|programfiles|windir))\b)/i;
/** Enough for any statement that names a path. The limit keeps the time linear. */
const MOST_TOKENS = 40;

type Target = Omit<Load, "written">;

interface Scope {
  script: Script;
  known: Known;
  /** The code last assigned to each variable, which hints at what an unknown value is. */
  assigned: Map<string, string>;
}

/** Finds what the step's script, or one of its helpers, loads on any branch and in any function. */
export function findLoads(script: Script, source: ScriptSource): Load[] {
  const constants = {
    psscriptroot: [dirname(script.path)],
    pscommandpath: [script.path],
    pwd: ["."],
    "env:splat_root": [source.root],
    "env:splat_here": [dirname(source.path)],
  };
  const scope: Scope = { script, known: new Map(Object.entries(constants)), assigned: new Map() };
  const loads: Load[] = [];
  walk(script.tokens, (spot) => {
    const { token, siblings, index } = spot;
    if (token.kind === "variable") return noteAssignment(variableKey(token.name), spot, scope);
    const isCommand = mayBeCommand(token) && startsStatement(siblings, index);
    const findTargets = isCommand ? finderFor(token.text.toLowerCase()) : undefined;
    if (!findTargets) return;
    const tokens = statementAt(spot, "\n", ";", "|", "&");
    for (const target of findTargets(tokens, scope)) {
      const code = textOf(tokens, scope).replace(/\s+/g, " ");
      loads.push({ ...target, written: { code, at: script.placeOf(token.start) } });
    }
  });
  return loads;
}

/** `=`, `+=`, or the `in` of a `foreach`. */
function noteAssignment(name: string, spot: TokenContext, scope: Scope): void {
  const { known, assigned } = scope;
  const next = wordOf(spot.siblings[spot.index + 1]);
  if (next === "+" && isMark(spot.siblings[spot.index + 2], "=")) known.set(name, undefined);
  else if (isAssigned(spot) || next === "in") {
    const value = statementAt(spot, "\n", ";").slice(2);
    // Any assignment may be the one that ran.
    known.set(name, union([known.has(name) ? known.get(name) : [], evaluate(value, known)]));
    assigned.set(name, textOf(value, scope));
  }
}

/** How a command finds the files that it loads, given its statement. */
type FindTargets = (tokens: readonly Token[], scope: Scope) => Target[];

const LOADING_COMMANDS: [name: RegExp, find: FindTargets][] = [
  [/^(import-module|ipmo)$/, findImportedModules],
  [/^using$/, findUsedModule],
  [MANIFEST_KEYS, findManifestFiles],
  [/^add-type$/, (tokens, scope) => findFilesLike(/\.cs\W*$/i, tokens, scope)],
  [/^(invoke-expression|iex)$/, (tokens, scope) => findFilesLike(READS_FILE, tokens, scope)],
  [/^(get-content|gc|cat|type)$/, findPipedCode],
  [/^[.&]$/, (tokens, scope) => findCalled(argumentsOf(tokens), wordOf(tokens[0]) === ".", scope)],
  // A script is called by its path.
  [/^(pwsh|powershell)$|[./\\]/, (tokens, scope) => findCalled(splitArguments(tokens), false, scope)],
];

/** Undefined for most commands, whose statements then need not be read. */
function finderFor(command: string): FindTargets | undefined {
  return LOADING_COMMANDS.find(([name]) => name.test(command))?.[1];
}

function argumentsOf(tokens: readonly Token[]): Token[][] {
  return splitArguments(tokens.slice(1));
}

function findImportedModules(tokens: readonly Token[], scope: Scope): Target[] {
  const modules = operandsOf(argumentsOf(tokens)).slice(0, countListed(tokens));
  return modules.flatMap((argument) => findModule(argument, scope));
}

function findUsedModule(tokens: readonly Token[], scope: Scope): Target[] {
  return wordOf(tokens[1]) === "module" ? findModule(argumentsOf(tokens)[1] ?? [], scope) : [];
}

function findManifestFiles(tokens: readonly Token[], scope: Scope): Target[] {
  return isMark(tokens[1], "=") ? [{ paths: evaluate(tokens.slice(2), scope.known) ?? [] }] : [];
}

/** `Get-Content FILE | Invoke-Expression` */
function findPipedCode(tokens: readonly Token[], scope: Scope): Target[] {
  const after = scope.script.text.slice(tokens.at(-1)?.end);
  return /^\s*\|\s*(iex|Invoke-Expression)\b/i.test(after) ? findFilesLike(/./, tokens, scope) : [];
}

function findFilesLike(pattern: RegExp, tokens: readonly Token[], scope: Scope): Target[] {
  return operandsOf(argumentsOf(tokens))
    .filter((argument) => pattern.test(originOf(argument, scope)))
    .flatMap((argument) => findFile(argument, scope));
}

function findFile(argument: readonly Token[], scope: Scope): Target[] {
  const paths = evaluateArgument(argument, scope.known);
  return paths || !MACHINE_PATH.test(originOf(argument, scope)) ? [{ paths }] : [];
}

/** A bare name is an installed module, unless the script changes where modules are looked for. */
function findModule(argument: readonly Token[], scope: Scope): Target[] {
  const names = evaluateArgument(argument, scope.known);
  const isBare = names?.every((name) => !name.includes("/") && !POWERSHELL_FILE.test(name));
  if (!isBare) return findFile(argument, scope);
  return scope.known.has("env:psmodulepath") ? [{ paths: undefined }] : [];
}

function findCalled(args: readonly Token[][], isDotSourced: boolean, scope: Scope): Target[] {
  const startsPowerShell = /^(pwsh|powershell)(\.exe)?$/.test(wordOf(args[0]?.[0]));
  const argument = startsPowerShell ? args.find((each) => namesScript(originOf(each, scope))) : args[0];
  if (!argument) return [];
  const paths = evaluateArgument(argument, scope.known);
  if (paths) return paths.some((path) => POWERSHELL_FILE.test(path)) ? [{ paths }] : [];

  const origin = originOf(argument, scope);
  if (origin.startsWith("{")) return [];
  // `Get-ChildItem *.ps1 | ForEach-Object { & $_ }`
  const isListedScript = /^\$(_|PSItem)\b/i.test(origin) && /\*\.ps1/i.test(scope.script.text);
  return isDotSourced || isListedScript || namesScript(origin) ? findFile(argument, scope) : [];
}

function textOf(tokens: readonly Token[], { script }: Scope): string {
  return script.text.slice(tokens[0]?.start, tokens.at(-1)?.end ?? 0);
}

/** The argument as it is written, with what was assigned to the variable that it starts with. */
function originOf(argument: readonly Token[], scope: Scope): string {
  const [first, ...rest] = argument;
  const assigned = first?.kind === "variable" && scope.assigned.get(variableKey(first.name));
  return assigned ? `${assigned} ${textOf(rest, scope)}` : textOf(argument, scope);
}

function namesScript(code: string): boolean {
  return code.split(/[\s"')]+/).some((part) => POWERSHELL_FILE.test(part));
}

function mayBeCommand(token: Token): token is Extract<Token, { text: string }> {
  return token.kind === "word" || (token.kind === "mark" && token.text === "&");
}

function startsStatement(siblings: readonly Token[], index: number): boolean {
  const before = siblings[index - 1];
  return (
    !before ||
    isMark(before, "\n", ";", "|", "=") ||
    wordOf(before) === "return" ||
    isAnd(siblings, index - 2)
  );
}

function isAnd(siblings: readonly Token[], index: number): boolean {
  const [first, second] = [siblings[index], siblings[index + 1]];
  return isMark(first, "&") && isMark(second, "&");
}

/** The token and those after it, up to one of these marks. A line that ends with a comma goes on. */
function statementAt({ token, siblings, index }: TokenContext, ...ends: string[]): Token[] {
  const statement = [token];
  const limit = Math.min(siblings.length, index + MOST_TOKENS);
  for (let at = index + 1; at < limit; at++) {
    const next = siblings[at] as Token;
    if (next.kind !== "mark" || !ends.includes(next.text)) statement.push(next);
    else if (next.text !== "\n" || !isMark(siblings[at - 1], ",")) break;
  }
  return statement;
}

function operandsOf(args: readonly Token[][]): Token[][] {
  return args.filter(
    ([first], index) =>
      !wordOf(first).startsWith("-") && !OPTION_WITH_VALUE.test(wordOf(args[index - 1]?.[0])),
  );
}

function countListed(tokens: readonly Token[]): number {
  return tokens.filter((token) => isMark(token, ",")).length + 1;
}
