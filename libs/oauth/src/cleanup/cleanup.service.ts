import { Injectable } from '@nestjs/common';
import { GeneratedKeys } from '../keys/generated-keys.js';
import { logFault } from '../logging/fault-log.js';
import { Settings } from '../options/settings.js';
import { MINUTE, secondsFromNow } from '../protocol/time.js';
import { ExpiryStore, type Sweeper } from '../storage/expiry.store.js';

/** Rows removed, by kind. */
export type CleanupReport = Record<string, number>;

/** Other rows stay this much longer, for replicas whose clocks lag and requests that read them just in time. */
const MARGIN_SECONDS = MINUTE;

/** Removes expired rows in small batches. Any number of replicas may do so at once. */
@Injectable()
export class OAuthCleanupService {
  private readonly sweepers: Record<string, Sweeper>;
  private timer?: NodeJS.Timeout;
  private scheduledRun?: Promise<unknown>;
  private isStopping = false;

  /** @internal */
  constructor(
    private readonly settings: Settings,
    private readonly store: ExpiryStore,
    private readonly keys: GeneratedKeys,
  ) {
    this.sweepers = store.sweepers();
  }

  /** One full pass. `onProgress` gets the totals after each batch. */
  async run({ onProgress }: { onProgress?: (report: CleanupReport) => void } = {}): Promise<CleanupReport> {
    const report: CleanupReport = {};
    for await (const [kind, removed] of this.batches()) {
      report[kind] = (report[kind] ?? 0) + removed;
      onProgress?.({ ...report });
      if (this.isStopping) break;
    }
    return report;
  }

  /** @internal For the tables of the optional entry points. */
  addSweeper(kind: string, sweeper: Sweeper): void {
    this.sweepers[kind] = sweeper;
  }

  /** @internal */
  onApplicationBootstrap(): void {
    if (this.settings.options.cleanup !== false) this.schedule();
  }

  /** @internal */
  async onModuleDestroy(): Promise<void> {
    this.isStopping = true;
    clearTimeout(this.timer);
    await this.scheduledRun;
  }

  private async *batches(): AsyncGenerator<[kind: string, removed: number]> {
    const { batchSize, unusedRegistrationSeconds } = this.settings.cleanup;
    for (const [kind, sweep] of Object.entries(this.sweepers)) {
      const cutoff = secondsFromNow(kind === 'accessTokens' ? 0 : -MARGIN_SECONDS);
      for (let isFull = true; isFull;) {
        const { found, removed } = await sweep(cutoff, batchSize);
        yield [kind, removed];
        isFull = found === batchSize;
      }
    }
    if (unusedRegistrationSeconds !== false) {
      const cutoff = secondsFromNow(-unusedRegistrationSeconds);
      for await (const removed of this.store.removeUnusedRegistrations(cutoff, batchSize))
        yield ['applications', removed];
    }
    if (this.settings.keys && !this.settings.keys.privateKeys) yield ['keys', await this.keys.removeRetired()];
  }

  private schedule(): void {
    // The spread keeps replicas that started together from working on the same rows.
    const delay = this.settings.cleanup.intervalSeconds * 1000 * (0.75 + Math.random() / 2);
    this.timer = setTimeout(() => {
      this.scheduledRun = this.run()
        .catch((error: unknown) => logFault('Clean-up failed', error))
        .finally(() => this.isStopping || this.schedule());
    }, delay).unref();
  }
}
