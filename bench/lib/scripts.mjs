// A step in each language. It takes one value, and prints its name and that value.

const SCRIPTS = {
  sh: (name) => `#!/bin/sh\necho "${name} \${CONFIGURATION:-Debug}"\n`,
  mjs: (name) => `export default ({ configuration = "Debug" }) => console.log("${name}", configuration);\n`,
  ts: (name) =>
    `export default ({ configuration }: { configuration: string }) => console.log("${name}", configuration);\n`,
  ps1: (name) => `param([string]$Configuration = "Debug")\n"${name} $Configuration"\n`,
  py: (name) => `import argparse
parser = argparse.ArgumentParser()
parser.add_argument("--configuration", default="Debug")
print("${name}", parser.parse_args().configuration)
`,
};

/** A script for each name, by its path. */
export function scriptsIn(extension, names) {
  return Object.fromEntries(names.map((name) => [`steps/${name}.${extension}`, SCRIPTS[extension](name)]));
}
