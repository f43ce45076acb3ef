import { readScript } from "../../../src/languages/python/read/script.ts";
import { dedent } from "../../support/project.ts";

export function read(text, files = {}) {
  const source = { path: "/p/steps/a.py", text: dedent(text), partial: false, root: "/p" };
  return readScript({ ...source, readHelper: (path) => files[path.replaceAll("\\", "/")] });
}

/** A declaration's parameters by name, with defaults and choices as plain text. */
export function paramsOf(text) {
  const plain = (raw) => (raw?.kind === "list" ? raw.items.map(plain) : raw?.text);
  return Object.fromEntries(
    read(text).params.map((param) => [
      param.name,
      { ...param, default: plain(param.default), choices: param.choices?.map(plain) },
    ]),
  );
}

export function namesOf(text) {
  return read(text).params.map(({ name }) => name);
}

export function warningsOf(text) {
  return read(text).problems.map(({ severity, at, message }) => `${severity} ${at.line}: ${message}`);
}

/** A script whose third line is the first of `lines`, which add to the parser `p`. */
export function parser(lines) {
  return `import argparse, pathlib, sys\np = argparse.ArgumentParser()\n${dedent(lines).trimEnd()}\np.parse_args()\n`;
}
