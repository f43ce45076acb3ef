import { findReferencedVariables } from "../../context/referenced-names.ts";
import { nameKey, showName, variableName } from "../../model/names.ts";
import type { PlannedStep } from "../../model/plan.ts";
import { error, type Problem } from "../../model/problem.ts";
import type { Address } from "../../model/setting.ts";
import { chainOf, declaredBy, groupsAround, stepsIn } from "../../model/tree.ts";
import type { Job } from "../../model/workflow.ts";
import type { JobPartition } from "./partition.ts";

/** A variable that a job gets a secret from. */
export interface SecretSource {
  key: string;
  variable: string;
  /** Set if the job must pass the variable's value itself, as if it had been typed at this address. */
  typedAs?: Address;
}

/** Where each secret comes from in CI: the variable that the pipeline names, or else one named after the secret. */
export function secretSources({ session }: JobPartition): SecretSource[] {
  const { treeIndex, request, secrets } = session;
  const params = [...treeIndex.nodes.values()].flatMap(declaredBy);
  return [...treeIndex.secretNames].flatMap((key): SecretSource[] => {
    const declarations = params.filter(({ name }) => nameKey(name) === key);
    const name = declarations[0]?.name ?? key;
    const own = variableName(name);
    const named = [...secrets.variables]
      .filter(
        ([variable, of]) => of === key && (variable !== own || declarations.some(({ env }) => env === own)),
      )
      .map(([variable]) => variable);
    const plain = declarations.find(({ env }) => env)?.env ?? named[0] ?? portable(own);

    const typed = request.settings.filter((setting) => nameKey(setting.name) === key);
    const addresses: Address[] = typed.map(({ scope, path }) => ({ scope, name, path }));
    const hasNoSource = named.length === 0 && typed.length === 0 && !treeIndex.producers.has(key);
    if (hasNoSource) addresses.push({ name, path: [] });
    const given = addresses.map((typedAs) => {
      const parts = [typedAs.scope ?? "", plain, ...typedAs.path].filter(Boolean);
      return { key, typedAs, variable: parts.length > 1 ? portable(parts.join("_")) : plain };
    });
    return [...named.map((variable) => ({ key, variable })), ...given];
  });
}

function portable(text: string): string {
  const args = text.toUpperCase().match(/[A-Z0-9]+/g) ?? ["SECRET"];
  return args.join("_").replace(/^\d/, "_$&");
}

/** The keys of the secrets that are needed to plan a job. */
export function findJobSecrets(job: Job, partition: JobPartition): Set<string> {
  const { treeIndex } = partition.session;
  if (treeIndex.secretNames.size === 0) return new Set();
  const stepOf = (step: PlannedStep) => partition.drafted(step).instance.step;
  // Whether an earlier step writes its outputs may depend on a condition that tests a secret.
  const producers = job.needs.flatMap(({ steps }) => steps.filter(({ outputs }) => outputs.length > 0));
  const deciding = producers.flatMap((step) => chainOf(stepOf(step))).filter(({ entry }) => entry.when);
  const groups = new Set(job.steps.flatMap((step) => groupsAround(stepOf(step))));
  const groupKeys = [...groups].flatMap((group) => {
    const required = treeIndex.names(group).params.filter((param) => param.required && param.secret);
    const isTaken = (key: string): boolean => stepsIn(group).some((step) => treeIndex.declares(step, key));
    return required.map(({ key }) => key).filter((key) => !isTaken(key));
  });
  const keys = [
    ...job.steps.flatMap((step) => keysUsedBy(step, partition)),
    ...deciding.flatMap((node) => [...treeIndex.names(node).referenced.keys()]),
    ...groupKeys,
  ];
  return new Set(keys.filter((key) => treeIndex.secretNames.has(key)));
}

function keysUsedBy(planned: PlannedStep, partition: JobPartition): string[] {
  const { step } = partition.drafted(planned).instance;
  const { treeIndex, secrets } = partition.session;
  const params = treeIndex.names(step).params;
  const variables = [
    ...params.flatMap(({ channel }) => (channel.via === "variable" ? channel.variable : [])),
    ...chainOf(step).flatMap(findReferencedVariables),
  ];
  return [
    ...params.map(({ key }) => key),
    ...chainOf(step).flatMap((node) => [...treeIndex.names(node).referenced.keys()]),
    ...variables.flatMap((variable) => secrets.variables.get(variable) ?? []),
  ];
}

/** The CI engine stores what passes between jobs, so a secret output must stay in the job that writes it. */
export function checkSecretOutputs(partition: JobPartition): Problem[] {
  const { names } = partition.session.secrets;
  if (names.size === 0) return [];
  return partition.jobs.flatMap((job) => {
    const producers = job.needs.flatMap(({ steps }) => steps);
    const secret = producers.flatMap(({ id, outputs }) =>
      outputs.filter((name) => names.has(nameKey(name))).map((name) => ({ id, name })),
    );
    return secret.flatMap(({ id, name }) => {
      const isWritten = ({ outputs }: PlannedStep) =>
        outputs.some((other) => nameKey(other) === nameKey(name));
      const takes = (step: PlannedStep) => keysUsedBy(step, partition).includes(nameKey(name));
      const first = job.steps.find((step) => isWritten(step) || takes(step));
      if (!first || isWritten(first)) return [];
      const message = `the step takes the secret "${showName(name)}" from ${id} in another job, and a secret is never stored`;
      const hint = "Write the secret in the step just before this one, so that both run in one job.";
      return [error(message, { step: first.id, at: first.at, hint })];
    });
  });
}
