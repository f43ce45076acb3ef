/** The second argument of a step that is a function: `export default (values, step: Step) => …`. */
export interface Step {
  /** The step's id, such as `build/bundle`. */
  readonly id: string;
  /** The absolute path of the pipeline's root. */
  readonly root: string;
  /** The absolute path of the folder that holds the script. */
  readonly here: string;
  /** The names that were given a value, as opposed to a default. Sorted, and spelled like `out-dir`. */
  readonly given: readonly string[];
  /** The arguments after `--`. */
  readonly args: string[];
  /**
   * Aborted on an interrupt or a timeout. A step that takes it gets five seconds to clean up and return;
   * any other step ends at once.
   */
  readonly signal: AbortSignal;
  /**
   * Runs a program with execa, without a shell. Where the call's result is not used, the program has the
   * step's own input and output; where it is used, the output is captured in it.
   */
  readonly exec: typeof import("execa").execa;
}
