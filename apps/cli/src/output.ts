/** Keeps stdout for results: whatever else the process prints there, as the host may, goes to stderr. */
export class Output {
  readonly write: (text: string, done?: () => void) => boolean = process.stdout.write.bind(process.stdout);

  constructor(readonly isJson: boolean) {
    process.stdout.write = process.stderr.write.bind(process.stderr);
    // A reader such as `head` may leave early.
    process.stdout.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') throw error;
    });
  }

  result(data: unknown, lines: string[]): void {
    this.write(`${this.isJson ? JSON.stringify(data, null, 2) : lines.map(printable).join('\n')}\n`);
  }

  progress(line: string): void {
    process.stderr.write(`${line}\n`);
  }

  failure(error: unknown): void {
    const message = describe(error);
    if (this.isJson) this.result({ error: message }, []);
    else this.progress(`error: ${message}`);
  }

  async flush(): Promise<void> {
    await new Promise<void>((resolve) => this.write('', resolve));
    await new Promise((resolve) => process.stderr.write('', resolve));
  }
}

/** Clients choose their own names, which must not drive the terminal. */
function printable(line: string): string {
  return line.replace(/[\p{Cc}\p{Bidi_Control}]/gu, '?');
}

function describe(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return error.errors.map(describe).join('; ');
  if (!(error instanceof Error)) return String(error);
  return error.message.replace(/^error: /, '') + (error.cause ? ` (${describe(error.cause)})` : '');
}
