import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT } from "./checkout.mjs";

export const PICTURE = join(ROOT, "docs", "dry-run.svg");

const EXAMPLE = join(ROOT, "examples", "four-languages");
const WORDS = ["--profile", "ci", "--sign", "--workers", "2", "--dry-run"];
const [CELL, ROW, MARGIN] = [8.4, 19, 18];
const COLOURS = { 31: "#ff7b72", 32: "#7ee787", 33: "#e3b341", 36: "#79c0ff" };
const [BACKGROUND, PLAIN, DIM] = ["#161b22", "#e6edf3", "#9198a1"];

export function drawDryRun() {
  const cache = mkdtempSync(join(tmpdir(), "splat-picture-"));
  try {
    const env = { PATH: process.env.PATH, XDG_CACHE_HOME: cache, FORCE_COLOR: "1" };
    const args = [join(ROOT, "dist", "splat.cjs"), ...WORDS];
    const output = execFileSync(process.execPath, args, { cwd: EXAMPLE, env, encoding: "utf8" });
    return svgOf(
      [`\x1b[32m$\x1b[39m splat ${WORDS.join(" ")}`, ...output.trimEnd().split("\n")].map(spansOf),
    );
  } finally {
    rmSync(cache, { recursive: true, force: true });
  }
}

/** A line's pieces, each with its column and its look. */
function spansOf(line) {
  const spans = [];
  let look = {};
  let column = 0;
  for (const piece of `0m${line}`.split("\x1b[")) {
    const [, code, text] = /^(\d+)m(.*)$/.exec(piece);
    if (code === "1") look = { ...look, bold: true };
    else if (code === "2") look = { ...look, dim: true };
    else if (code === "22") look = { colour: look.colour };
    else look = { ...look, colour: COLOURS[code] };
    // Viewers differ in what they make of several spaces, so each run of words has its own place.
    for (const words of text.matchAll(/\S+( \S+)*/g)) {
      spans.push({ ...look, column: column + words.index, text: words[0] });
    }
    column += text.length;
  }
  return spans;
}

function svgOf(lines) {
  const columns = Math.max(...lines.flat().map(({ column, text }) => column + text.length));
  const size = `width="${Math.ceil(columns * CELL) + 2 * MARGIN}" height="${lines.length * ROW + 2 * MARGIN}"`;
  const font = 'font-family="ui-monospace, Menlo, Consolas, DejaVu Sans Mono, monospace" font-size="14"';
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} ${font} role="img">`,
    "<title>A dry run: what each step would get, and from where</title>",
    `<rect width="100%" height="100%" rx="8" fill="${BACKGROUND}"/>`,
    ...lines.flatMap((spans, row) => spans.map((span) => textOf(span, row))),
    "</svg>\n",
  ].join("\n");
}

function textOf({ text, column, bold, dim, colour }, row) {
  const place = `x="${(MARGIN + column * CELL).toFixed(1)}" y="${MARGIN + 14 + row * ROW}"`;
  const length = `textLength="${(text.length * CELL).toFixed(1)}"`;
  const paint = `fill="${colour ?? (dim ? DIM : PLAIN)}"${bold ? ' font-weight="bold"' : ""}`;
  return `<text ${place} ${length} ${paint}>${text.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</text>`;
}
