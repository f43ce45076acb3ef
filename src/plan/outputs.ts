import { createLayerValue, LAYERS, type LayerValue } from "../context/precedence.ts";
import { PendingOutput, ValueError } from "../context/unresolved.ts";
import { nameKey, showName } from "../model/names.ts";
import type { Outputs } from "../model/plan.ts";
import { error, type Located } from "../model/problem.ts";
import { chainOf } from "../model/tree.ts";
import { RAW_NULL, type Raw } from "../model/value.ts";
import type { OutputLookup } from "./bind-step.ts";
import type { StepInstance } from "./select/instance.ts";
import type { OrderNode, Predecessors } from "./select/sort.ts";

export interface Producer {
  instance: StepInstance;
  /** Why the step is not in this run, if it is not. */
  leftOut?: string;
  /** Its outputs from an earlier run. */
  written?: ReadonlyMap<string, Raw>;
  /** The step may be skipped or fail without stopping later steps. */
  isOptional: boolean;
  /** Another shard runs the step, so an `always` step here must do without its outputs. */
  isElsewhere: boolean;
}

interface Output {
  producer: Producer;
  bit: bigint;
  declared: Located<string>;
}

/**
 * Tracks which outputs each step can see. It is given every node in order, so it knows what certainly ends
 * earlier.
 */
export class OutputTracker {
  readonly #before: Predecessors;
  readonly #outputs = new Map<string, Output[]>();
  /** For each node, a bit set of the producers that have ended once the node has. */
  readonly #ended = new Map<OrderNode, bigint>();
  #nextBit = 1n;

  constructor(before: Predecessors) {
    this.#before = before;
  }

  visit(link: OrderNode): void {
    if (this.#outputs.size > 0) this.#ended.set(link, this.#endedBefore(link));
  }

  addProducer(producer: Producer, names: readonly Located<string>[]): void {
    const bit = this.#nextBit;
    this.#nextBit <<= 1n;
    this.#ended.set(producer.instance, this.#endedBefore(producer.instance) | bit);
    for (const declared of names) {
      const outputs = this.#outputs.get(nameKey(declared.value)) ?? [];
      outputs.push({ producer, bit, declared });
      this.#outputs.set(nameKey(declared.value), outputs);
    }
  }

  /** `written` is given once the run has reached the step. An `always` step does without missing outputs. */
  lookupFor(instance: StepInstance, isAlways: boolean, written?: Outputs): OutputLookup {
    const ended = this.#endedBefore(instance);
    return (key) => {
      const earlier = (this.#outputs.get(key) ?? []).filter(
        ({ producer, bit }) => (ended & bit) !== 0n && !areInOtherCells(producer.instance, instance),
      );
      const needed =
        earlier.length > 1
          ? earlier.filter(({ producer }) => instance.needs.includes(producer.instance))
          : earlier;
      const [output] = needed.length === 1 ? needed : earlier;
      if (!output) return [];
      if (needed.length !== 1)
        return [{ ...toLayerValue(output, instance), unresolved: ambiguityError(earlier) }];
      return outputValues(output, instance, isAlways, written);
    };
  }

  #endedBefore(link: OrderNode): bigint {
    if (this.#outputs.size === 0) return 0n;
    return this.#before(link).reduce((bits, earlier) => bits | (this.#ended.get(earlier) ?? 0n), 0n);
  }
}

function areInOtherCells(one: StepInstance, other: StepInstance): boolean {
  return one.cells.some((cell) =>
    other.cells.some(({ node, label }) => node === cell.node && label !== cell.label),
  );
}

function toLayerValue(
  { producer, declared }: Output,
  consumer: StepInstance,
  value: Raw = RAW_NULL,
): LayerValue {
  const around = chainOf(consumer.step);
  const depth = chainOf(producer.instance.step).findLastIndex((node, level) => around[level] === node);
  const setting = { name: declared.value, path: [], value, at: declared.at };
  return createLayerValue(setting, {
    source: "output",
    via: producer.instance.id,
    depth,
    base: producer.instance.step.pipeline.root,
  });
}

function outputValues(
  output: Output,
  consumer: StepInstance,
  isAlways: boolean,
  written: Outputs | undefined,
): LayerValue[] {
  const { producer, declared } = output;
  const { id } = producer.instance;
  const name = showName(declared.value);
  const value = (producer.written ?? written?.get(id))?.get(declared.value);
  if (value) return [toLayerValue(output, consumer, value)];
  const layerValue = toLayerValue(output, consumer);
  if (producer.leftOut === undefined && !written)
    return [{ ...layerValue, unresolved: new PendingOutput(name, id) }];
  if (producer.leftOut === undefined && (producer.isOptional || isAlways)) return [];
  if (producer.isElsewhere && isAlways) return [];

  const why = producer.leftOut === undefined ? "did not pass" : `is left out (${producer.leftOut})`;
  const resume =
    producer.leftOut !== undefined && !producer.written ? ", or continue a failed run with --resume" : "";
  const problem = error(`"${name}" is an output of ${id}, which ${why}`, {
    at: declared.at,
    hint: `Pass ${name}=VALUE${resume}.`,
    about: nameKey(name),
  });
  return [{ ...layerValue, layer: LAYERS["missing-output"], unresolved: new ValueError(problem) }];
}

function ambiguityError(outputs: readonly Output[]): ValueError {
  const [{ declared }] = outputs as [Output];
  const producers = outputs.map(({ producer }) => producer.instance.id);
  const listed =
    producers.length > 4 ? [...producers.slice(0, 3), `${producers.length - 3} more`] : producers;
  return new ValueError(
    error(`"${showName(declared.value)}" could come from ${listed.join(" or ")}`, {
      at: declared.at,
      hint: 'List exactly one of them in the "needs" of the step that takes the value.',
    }),
  );
}
