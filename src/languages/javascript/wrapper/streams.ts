interface PipeStream {
  _handle?: { setBlocking?(blocking: boolean): void };
}

/**
 * Node queues what a full pipe will not take, and `process.exit` drops that queue. Each stream is changed
 * at its first use, because making one takes time.
 */
export function writeWithoutQueueing(): void {
  for (const name of ["stdout", "stderr"]) {
    const original = Object.getOwnPropertyDescriptor(process, name);
    if (!original?.get) continue;
    Object.defineProperty(process, name, {
      ...original,
      get(): PipeStream {
        Object.defineProperty(process, name, original);
        const stream: PipeStream = Reflect.get(process, name);
        stream._handle?.setBlocking?.(true);
        return stream;
      },
    });
  }
}
