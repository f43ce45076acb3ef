import type { CST, Document } from "yaml";
import { LIMITS } from "../../model/limits.ts";
import { type Locate, locator } from "../../model/locate.ts";
import { SplatError } from "../../model/problem.ts";
import { FAULTS_SHOWN, refuse } from "./disk.ts";
import { emptyNode, isNull, type Node } from "./document.ts";
import { isTooMany, refuseTooMany, roomFor } from "./room.ts";
import { takeBatches, unquoteInPieces } from "./yaml-batches.ts";
import { syntaxProblem } from "./yaml-faults.ts";
import { loadYaml } from "./yaml-library.cjs";
import { Conversion, TOO_DEEP } from "./yaml-nodes.ts";

/** In tokens, and for a text in characters. */
const BATCH_SIZE = 2000;

/** How many items of a list each mark is worth in memory. */
const WEIGHTS = new Map(Object.entries({ ",": 1, "-": 1, "?": 2, ":": 2, "[": 2, "{": 2 }));
const HEAVIEST = 2;

/** Every scalar keeps its text. Throws a SplatError for bad syntax, and past a limit. */
export function parseYaml(text: string, file: string, batchSize = BATCH_SIZE): Node {
  if (!/^[ \t]*[^ \t\n#]/m.test(text)) return emptyNode({ file });
  if (hasTooManyItems(text)) refuseTooMany("items", { file });
  const locate = locator(text, file);
  const conversion = new Conversion(locate);

  function* documentsIn(tokens: Iterable<CST.Token>): Generator<Document.Parsed> {
    // The library compares each key with every other, so duplicates are looked for in the conversion instead.
    const composer = new (loadYaml().Composer)({ schema: "failsafe", uniqueKeys: false, merge: false });
    for (const document of composer.compose(tokens, true, text.length)) {
      checkSyntax(document, text, locate);
      yield document;
    }
  }

  function* tokens(): Generator<CST.Token> {
    const { Lexer, Parser } = loadYaml();
    const parser = new Parser();
    let count = 0;
    let strays = 0;
    for (const lexeme of new Lexer().lex(text)) {
      const isLong = lexeme.length > batchSize && lexeme.startsWith('"') && !parser.stack.some(isBlockText);
      const value = isLong ? unquoteInPieces(lexeme, batchSize) : undefined;
      if (value !== undefined) conversion.texts.set(parser.offset, value);
      for (const token of parser.next(value === undefined ? lexeme : standIn(lexeme))) {
        yield token;
        if (token.type === "error" && ++strays === FAULTS_SHOWN) return;
      }
      // This stops before the library recurses. The stack also holds the document, and the scalar being read.
      if (parser.stack.length > LIMITS.nesting + 2) refuse(TOO_DEEP, locate(parser.offset));
      if (++count % batchSize !== 0) continue;
      for (const { tokens: batch, offset, depth } of takeBatches(parser)) {
        for (const { contents } of documentsIn(batch))
          if (contents) conversion.addBatch(contents, offset, depth);
      }
    }
    yield* parser.end();
  }

  let found: Node | undefined;
  for (const { contents } of documentsIn(tokens())) {
    const node = conversion.convert(contents, 0, { file });
    if (isNull(node)) continue;
    if (found) refuse("the file holds a second YAML document", node.at, 'Take out the "---" before it.');
    found = node;
  }
  return found ?? emptyNode({ file });
}

/** Only the lexer knows which marks stand inside a text, but most files have too few to need it. */
function hasTooManyItems(text: string): boolean {
  if (!isTooMany(text.length, "items")) return false;
  let marks = 0;
  for (const mark = /[,:[{]|[-?]\s/g; mark.test(text); ) marks++;
  if (!isTooMany(marks * HEAVIEST, "items")) return false;
  let room = roomFor("items");
  for (const lexeme of new (loadYaml().Lexer)().lex(text)) {
    room -= WEIGHTS.get(lexeme) ?? 0;
    if (room < 0) return true;
  }
  return false;
}

function isBlockText({ type }: CST.Token): boolean {
  return type === "block-scalar";
}

/** A text of the same length that costs the library nothing. */
function standIn(quoted: string): string {
  return `'${"x".repeat(quoted.length - 2)}'`;
}

function checkSyntax({ errors }: Document.Parsed, text: string, locate: Locate): void {
  const faults = errors.slice(0, FAULTS_SHOWN);
  if (faults.length === 0) return;
  const lines = text.split("\n");
  const problems = faults.map((fault) => {
    const at = locate(Math.min(fault.pos[0], text.trimEnd().length));
    return syntaxProblem(fault, at, lines[(at.line ?? 1) - 1] ?? "");
  });
  // One slip often gives several faults on its line.
  throw new SplatError(problems.filter(({ at }, index) => at?.line !== problems[index - 1]?.at?.line));
}
