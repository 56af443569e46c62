const MAX_BATCH = 64;

export interface Pending<In, Out> {
  input: In;
  resolve(output: Out): void;
  reject(error: unknown): void;
}

/**
 * Lets the calls made in one turn of the event loop share a statement. A call never joins a batch that has been
 * sent, so it sees every write that was acknowledged before it was made.
 */
export class Batcher<In, Out> {
  private waiting: Pending<In, Out>[] = [];

  /** `send` settles each call. If it throws, the calls that it has not settled fail. */
  constructor(private readonly send: (batch: Pending<In, Out>[]) => Promise<void>) {}

  add(input: In): Promise<Out> {
    return new Promise((resolve, reject) => {
      if (this.waiting.push({ input, resolve, reject }) === 1) setImmediate(() => this.flush());
    });
  }

  private flush(): void {
    while (this.waiting.length > 0) {
      const batch = this.waiting.splice(0, MAX_BATCH);
      this.send(batch).catch((error: unknown) => batch.forEach((call) => call.reject(error)));
    }
  }
}
