/** One of splat's own options. */
export interface Option {
  /** Without dashes. */
  name: string;
  short?: string;
  /** The placeholder for its value in help. A switch has none. */
  value?: string;
  choices?: readonly string[];
  repeats?: boolean;
  /** At most one option that is a mode can be given. */
  mode?: boolean;
  /** The option affects a step's values, so the hint to rerun one step repeats it. */
  rerun?: boolean;
  /** The option is stored with a failed run, and applies again with `--resume`. */
  resume?: boolean;
  /** The option was added after the first release, so a parameter of the same name takes precedence. */
  yields?: boolean;
  /** The option is in the short `--help`. */
  common?: boolean;
  group: "Inspect:" | "Values:" | "Run:" | "Reports:" | "Setup:";
  description: string;
}

const TABLE = [
  {
    name: "help",
    short: "h",
    group: "Inspect:",
    description: "Show help for the pipeline, or for a step or group",
  },
  { name: "list", common: true, mode: true, group: "Inspect:", description: "List the steps, in order" },
  {
    name: "dry-run",
    common: true,
    short: "n",
    mode: true,
    group: "Inspect:",
    description: "Show each step's values and command; run nothing",
  },
  {
    name: "explain",
    value: "NAME",
    mode: true,
    group: "Inspect:",
    description: "Show where a parameter's value comes from",
  },
  {
    name: "check",
    common: true,
    mode: true,
    group: "Inspect:",
    description: "Check the scripts and pipeline files for problems",
  },
  {
    name: "graph",
    mode: true,
    group: "Inspect:",
    description: "Print the order of the steps as a Mermaid graph",
  },
  { name: "json", group: "Inspect:", description: "Print --list, --dry-run, --explain or --check as JSON" },

  {
    name: "profile",
    common: true,
    value: "NAME",
    repeats: true,
    rerun: true,
    resume: true,
    group: "Values:",
    description: "Use a profile's values; the last profile wins",
  },
  {
    name: "values",
    value: "FILE",
    repeats: true,
    rerun: true,
    resume: true,
    group: "Values:",
    description: "Read values from a YAML, JSON, TOML, .psd1 or .env file",
  },
  {
    name: "ignore-unused",
    resume: true,
    group: "Values:",
    description: "Ignore values that no step takes",
  },

  { name: "C", value: "DIR", rerun: true, group: "Run:", description: "Run as if started in this folder" },
  {
    name: "steps",
    value: "DIR",
    rerun: true,
    resume: true,
    group: "Run:",
    description: "Use the scripts in this folder as the steps",
  },
  {
    name: "skip",
    value: "GLOB",
    repeats: true,
    resume: true,
    group: "Run:",
    description: "Skip these steps",
  },
  {
    name: "from",
    value: "STEP",
    resume: true,
    group: "Run:",
    description: "Skip the steps before this one",
  },
  { name: "no-needs", resume: true, group: "Run:", description: "Do not run the targets' dependencies" },
  {
    name: "keep-going",
    common: true,
    short: "k",
    resume: true,
    group: "Run:",
    description: "After a failure, run the steps that do not depend on it",
  },
  {
    name: "jobs",
    common: true,
    short: "j",
    value: "N",
    resume: true,
    group: "Run:",
    description: "Run at most N steps in parallel (default: CPU cores)",
  },
  {
    name: "no-cache",
    common: true,
    resume: true,
    group: "Run:",
    description: "Run steps even if nothing has changed",
  },
  {
    name: "remote-cache",
    value: "URL",
    group: "Run:",
    description: "Share results through this Turborepo cache server",
  },
  {
    name: "shard",
    value: "I/N",
    resume: true,
    group: "Run:",
    description: "Run part I of N of the first parallel group or matrix",
  },
  { name: "resume", group: "Run:", description: "Continue the last failed run, with the same values" },
  {
    name: "watch",
    mode: true,
    group: "Run:",
    description: "Run, then rerun the steps that each file change affects",
  },
  { name: "yes", group: "Run:", description: "Answer yes to every confirmation" },
  {
    name: "verbose",
    short: "v",
    rerun: true,
    resume: true,
    group: "Run:",
    description: "Print more detail, and pass verbose to the steps",
  },
  {
    name: "quiet",
    common: true,
    short: "q",
    group: "Run:",
    description: "Print only the steps' output, warnings and errors",
  },

  {
    name: "junit",
    value: "FILE",
    group: "Reports:",
    description: "Write JUnit XML, with a test case for each step",
  },
  { name: "report", value: "FILE", group: "Reports:", description: "Write a JSON record of the run" },
  { name: "trace", value: "FILE", group: "Reports:", description: "Write a Chrome trace of the run" },

  {
    name: "init",
    mode: true,
    group: "Setup:",
    description: "Write a pipeline.yaml for this project's scripts",
  },
  {
    name: "completion",
    value: "SHELL",
    choices: ["bash", "zsh", "fish", "powershell", "pwsh"],
    mode: true,
    group: "Setup:",
    description: "Print completion for bash, zsh, fish or powershell",
  },
  {
    name: "export",
    value: "ENGINE",
    choices: ["github", "gitlab"],
    mode: true,
    group: "Setup:",
    description: "Print the run as a workflow for github or gitlab",
  },
  {
    name: "powershell-module",
    mode: true,
    yields: true,
    group: "Setup:",
    description: "Print the path of the PowerShell module",
  },
  { name: "schema", mode: true, group: "Setup:", description: "Print the JSON Schema of pipeline files" },
] as const satisfies readonly Option[];

export const OPTIONS: readonly Option[] = TABLE;

/** The options that were given. */
export type Options = {
  [Row in (typeof TABLE)[number] as Row["name"]]?: Row extends { repeats: true }
    ? string[]
    : Row extends { value: string }
      ? string
      : boolean;
};

export function spell({ name }: Option): string {
  return name.length === 1 ? `-${name}` : `--${name}`;
}
