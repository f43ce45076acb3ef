import { createHash } from "node:crypto";
import { error, SplatError } from "../../model/problem.ts";
import { type Address, parseAddress, showAddress } from "../../model/setting.ts";
import { JOB_VARIABLE, type Job } from "../../model/workflow.ts";

/** What a job needs to know beyond its command line. Workflows are kept in repositories, so its form stays. */
export interface Ticket {
  name: string;
  /** Stands for all the jobs, as they were when the workflow was written. */
  graph: string;
  /** How many folders the working folder lies below the top of the checkout. */
  depth: number;
  secrets: { variable: string; address: Address }[];
}

const SECRET = "secret.";

/** It changes with all that the engine knows of the jobs' order, but not with the steps inside one. */
export function graphOf(jobs: readonly Job[]): string {
  const hash = createHash("sha256");
  for (const { name, always, hasArtifacts, needs } of jobs) {
    hash.update(JSON.stringify([name, always, hasArtifacts, needs.map((needed) => needed.name)]));
  }
  return hash.digest("hex").slice(0, 8);
}

export function writeTicket({ name, graph, depth, secrets }: Ticket): string {
  const fields = new URLSearchParams({ name, graph });
  if (depth > 0) fields.set("depth", String(depth));
  for (const { variable, address } of secrets) {
    fields.set(SECRET + showAddress(address), variable);
  }
  return fields.toString();
}

export function readTicket(text: string): Ticket {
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
  const hint = "Only an exported workflow sets it. Unset it, or write the workflow anew with splat --export.";
  throw new SplatError([error(`${JOB_VARIABLE} does not name a job`, { hint })]);
}
