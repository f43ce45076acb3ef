import { expect, test } from "vitest";
import { read } from "./support.ts";

const HEAD = "import importlib.util, os, runpy, site, sys\nfrom pathlib import Path\n";
const WORDS = { "/p/kit/words.py": "" };

function unresolved(text, files) {
  return (read(text, files).unresolvedImports ?? []).map(({ code, at }) => `${at.file}:${at.line} ${code}`);
}

test.each([
  'sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "kit"))\nimport words',
  "sys.path.append(str(Path(__file__).parents[1]))\nfrom kit.words import WORD",
  'sys.path.append(os.path.join(os.path.dirname(__file__), os.pardir, "kit"))\nimport words',
  'from os.path import abspath, dirname as up\nsys.path += [up(up(abspath(__file__))) + "/kit"]\nimport words',
  'top = Path(__file__).parent\ntop = top.parent\nsys.path[:0] = [f"{top}/kit"]\nimport words',
  'sys.path = [os.path.split(sys.argv[0])[0] + "/../kit"] + sys.path\nimport words',
  'for name in ("other", "kit"):\n  sys.path.append(name)\nimport words',
  'def main():\n  site.addsitedir(TOP.joinpath("kit"))\n  import words\nTOP: Path = Path.cwd()',
  'sys.path.append(os.environ["SPLAT_ROOT"])\nimportlib.import_module(".words", package="kit")',
  'os.chdir(os.path.dirname(__file__))\nsys.path.append("../kit")\n__import__("words")',
  'sys.path.extend(["kit"])\nrunpy.run_module("words")',
  'runpy.run_path(Path(__file__).parent / "../kit/words.py")',
  'importlib.util.spec_from_file_location("w", location="kit/words.py")',
  'with open("kit/words.py") as file:\n  exec(file.read())',
])("follows %j", (lines) => {
  const { helpers, unresolvedImports } = read(HEAD + lines, WORDS);
  expect({ helpers, unresolvedImports }).toEqual({ helpers: ["/p/kit/words.py"] });
});

test("a helper may set the path, and packages load their own files", () => {
  const files = {
    "/p/steps/_path.py": 'import sys, os\nsys.path.append(os.path.dirname(__file__) + "/..")',
    "/p/kit/__init__.py": '__all__ = ["words"]',
    "/p/kit/words.py": "import os; from . import a\ntry: from . import b\nexcept ImportError: pass",
    "/p/kit/a.py": "",
    "/p/kit/b.py": "",
  };
  expect(read("import _path\nfrom kit import *", files).helpers).toEqual(Object.keys(files));
});

test("the imports of a script that is too deep to read are still followed", () => {
  const text = `import _b\nx = ${"(".repeat(20_000)}${")".repeat(20_000)}`;
  expect(read(text, { "/p/steps/_b.py": "" }).helpers).toEqual(["/p/steps/_b.py"]);
});

test.each([
  ["importlib.import_module(sys.argv[1])", ""],
  ["runpy.run_path(find())", ""],
  ['runpy.run_path("gone.py")', ""],
  ['sys.path.append(os.environ["KIT"])', "import words"],
  ["from app.words import WORD", ""],
])("%j is unresolved", (line, more) => {
  const files = { ...WORDS, "/p/src/app/words.py": "" };
  expect(unresolved(`${HEAD}${line}\n${more}`, files)).toEqual([`/p/steps/a.py:3 ${line}`]);
});

test("an unresolved import in a helper has its place", () => {
  const files = { "/p/steps/_b.py": "x = 1\n\ndef f():\n  import words\n", "/p/lib/words.py": "" };
  expect(unresolved("import _b", files)).toEqual(["/p/steps/_b.py:4 import words"]);
});

test.each([
  "import json, types, requests\nfrom click.testing import CliRunner",
  'importlib.import_module("yaml")\nexec("x = 1")',
  "sys.path.append(find())\nimport json",
])("the standard library and installed packages are not unresolved: %j", (lines) => {
  expect(unresolved(HEAD + lines, { "/p/lib/types.py": "" })).toEqual([]);
});
