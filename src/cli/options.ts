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
  group: "Look:" | "Values:" | "Run:" | "Report:" | "Set up:";
  description: string;
}

const TABLE = [
  { name: "help", short: "h", group: "Look:", description: "What the pipeline, or a target, takes" },
  { name: "list", mode: true, group: "Look:", description: "The steps, in order" },
  {
    name: "dry-run",
    short: "n",
    mode: true,
    group: "Look:",
    description: "What each step would get, and from where; runs nothing",
  },
  {
    name: "explain",
    value: "NAME",
    mode: true,
    group: "Look:",
    description: "Every layer's value for a name",
  },
  { name: "check", mode: true, group: "Look:", description: "All problems in the tree" },
  { name: "graph", mode: true, group: "Look:", description: "The order of the steps, as Mermaid" },
  { name: "json", group: "Look:", description: "--list, --dry-run, --explain or --check as JSON" },

  {
    name: "profile",
    value: "NAME",
    repeats: true,
    rerun: true,
    resume: true,
    group: "Values:",
    description: "Use a profile of the pipeline; a later one wins",
  },
  {
    name: "values",
    value: "FILE",
    repeats: true,
    rerun: true,
    resume: true,
    group: "Values:",
    description: "Use a YAML, JSON, TOML, .psd1 or .env file; a later one wins",
  },
  {
    name: "ignore-unused",
    resume: true,
    group: "Values:",
    description: "Filter out values that no step takes",
  },

  { name: "C", value: "DIR", rerun: true, group: "Run:", description: "Start from this folder" },
  {
    name: "steps",
    value: "DIR",
    rerun: true,
    resume: true,
    group: "Run:",
    description: "Take any folder as the tree",
  },
  {
    name: "skip",
    value: "GLOB",
    repeats: true,
    resume: true,
    group: "Run:",
    description: "Leave these steps out",
  },
  {
    name: "from",
    value: "STEP",
    resume: true,
    group: "Run:",
    description: "Leave out all that comes before this step",
  },
  { name: "no-needs", resume: true, group: "Run:", description: "Do not add what the targets need" },
  {
    name: "keep-going",
    short: "k",
    resume: true,
    group: "Run:",
    description: "After a failure, run all that does not need it",
  },
  {
    name: "jobs",
    short: "j",
    value: "N",
    resume: true,
    group: "Run:",
    description: "The most steps at once (default: the cores)",
  },
  { name: "no-cache", resume: true, group: "Run:", description: "Run steps even if nothing has changed" },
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
    description: "Run this machine's share of the first parallel group or matrix",
  },
  { name: "resume", group: "Run:", description: "Carry on the last failed run, with the same values" },
  { name: "watch", mode: true, group: "Run:", description: "Run, then rerun what each change affects" },
  { name: "yes", group: "Run:", description: "Agree to every confirm question" },
  {
    name: "verbose",
    short: "v",
    rerun: true,
    resume: true,
    group: "Run:",
    description: "Say more, and pass verbose to the steps",
  },
  { name: "quiet", short: "q", group: "Run:", description: "Say only what went wrong" },

  { name: "junit", value: "FILE", group: "Report:", description: "Write JUnit XML, one test case a step" },
  { name: "report", value: "FILE", group: "Report:", description: "Write a JSON record of the run" },
  { name: "trace", value: "FILE", group: "Report:", description: "Write a Chrome trace of the run" },

  {
    name: "init",
    mode: true,
    group: "Set up:",
    description: "Write a pipeline.yaml for this project's scripts",
  },
  {
    name: "completion",
    value: "SHELL",
    choices: ["bash", "zsh", "fish", "powershell", "pwsh"],
    mode: true,
    group: "Set up:",
    description: "Print the completion script for bash, zsh, fish or powershell",
  },
  {
    name: "export",
    value: "ENGINE",
    choices: ["github", "gitlab"],
    mode: true,
    group: "Set up:",
    description: "Print the run as a workflow for github or gitlab",
  },
  {
    name: "powershell-module",
    mode: true,
    yields: true,
    group: "Set up:",
    description: "Print the path of the PowerShell module",
  },
  { name: "schema", mode: true, group: "Set up:", description: "Print the JSON Schema of pipeline files" },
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
