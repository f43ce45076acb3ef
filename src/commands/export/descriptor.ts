import { createHash } from "node:crypto";
import { error, SplatError } from "../../model/problem.ts";
import { type Address, parseAddress, showAddress } from "../../model/setting.ts";
import { JOB_VARIABLE, type Job } from "../../model/workflow.ts";

/** The contents of `SPLAT_JOB`. Users commit exported workflows, so the format must not change. */
export interface JobDescriptor {
  name: string;
  /** A hash of the job graph at the time of the export. */
  graph: string;
  /** How many folders the working folder lies below the top of the checkout. */
  depth: number;
  secrets: { variable: string; address: Address }[];
}

const SECRET = "secret.";

/** Hashes what the CI engine knows of the jobs and their order, but not the steps inside them. */
export function hashJobGraph(jobs: readonly Job[]): string {
  const hash = createHash("sha256");
  for (const { name, always, hasArtifacts, needs } of jobs) {
    hash.update(JSON.stringify([name, always, hasArtifacts, needs.map((needed) => needed.name)]));
  }
  return hash.digest("hex").slice(0, 8);
}

export function formatDescriptor({ name, graph, depth, secrets }: JobDescriptor): string {
  const fields = new URLSearchParams({ name, graph });
  if (depth > 0) fields.set("depth", String(depth));
  for (const { variable, address } of secrets) {
    fields.set(SECRET + showAddress(address), variable);
  }
  return fields.toString();
}

export function parseDescriptor(text: string): JobDescriptor {
  const fields = new URLSearchParams(text);
  const [name, graph, depth] = [fields.get("name"), fields.get("graph"), fields.get("depth") ?? "0"];
  if (!name || !graph || !/^\d{1,3}$/.test(depth)) refuse();
  const secrets = [...fields]
    .filter(([field]) => field.startsWith(SECRET))
    .map(([field, variable]) => {
      const address = parseAddress(field.slice(SECRET.length));
      return "fault" in address ? refuse() : { variable, address };
    });
  return { name, graph, depth: Number(depth), secrets };
}

function refuse(): never {
  const hint = "Only an exported workflow should set this variable. Unset it, or run splat --export again.";
  throw new SplatError([error(`${JOB_VARIABLE} does not name a job`, { hint })]);
}
