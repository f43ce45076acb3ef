import { fs } from "./node.ts";

type Outputs = Record<string, unknown>;

/** Only a plain object counts as outputs, since an arrow function may return a list or a command's result by chance. */
export function outputsOf(returned: unknown): Outputs | undefined {
  if (typeof returned !== "object" || returned === null || "escapedCommand" in returned) return undefined;
  const prototype = Object.getPrototypeOf(returned);
  if (prototype !== null && prototype !== Object.prototype) return undefined;
  const json = JSON.stringify(returned, (_key, value) => (typeof value === "bigint" ? String(value) : value));
  return json === "{}" ? undefined : JSON.parse(json);
}

/** The file holds lines or one JSON object, so what a step returns takes the form of what it wrote. */
export function writeOutputs(file: string, outputs: Outputs): void {
  const written = fs.existsSync(file) ? fs.readFileSync(file, "utf8").trim() : "";
  if (written !== "" && !written.startsWith("{")) {
    fs.appendFileSync(file, `\n${Object.entries(outputs).map(asBlock).join("")}`);
    return;
  }
  try {
    fs.writeFileSync(file, JSON.stringify({ ...JSON.parse(written || "{}"), ...outputs }));
  } catch (thrown) {
    // The runner reports the step's own malformed JSON, with its place.
    if (!(thrown instanceof SyntaxError)) throw thrown;
  }
}

function asBlock([name, value]: [string, unknown]): string {
  const text = typeof value === "string" ? value : JSON.stringify(value);
  let end = "END";
  while (text.includes(end)) end += end;
  return `${name}<<${end}\n${text}\n${end}\n`;
}
