/** How to start one step's process. */
export interface Invocation {
  argv: string[];
  /** The command as a person would type it, without splat's wrapper. Left out, it is `argv`. */
  shown?: string[];
  /** Changes to the inherited environment; null unsets. */
  env: Record<string, string | null>;
  /** Data for a wrapper. The runner writes it to a private file and names that in `SPLAT_CALL`. */
  call?: string;
  /** No shared host can start it. */
  ownProcess?: boolean;
  /** On Windows, `argv` is already quoted for `cmd.exe`. */
  verbatim?: boolean;
}
