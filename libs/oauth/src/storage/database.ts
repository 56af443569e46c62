import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import { digestOf } from '../crypto/digests.js';
import { databaseUnavailable, isDeadlock, translateError } from './storage-errors.js';

export type Dialect = 'postgres' | 'mysql' | 'sqlite';

const DIALECTS: Record<string, Dialect> = {
  postgres: 'postgres',
  mysql: 'mysql',
  mariadb: 'mysql',
  'better-sqlite3': 'sqlite',
  sqlite: 'sqlite',
};

/** SQL that is written once and sent many times. */
export interface Statement {
  text: string;
  /** Derived from the text, so that a name never means two statements on a shared connection. */
  name: string;
}

export function prepare(text: string): Statement {
  return { text, name: `oauth_${digestOf(text).slice(0, 32)}` };
}

/** A result row, by the position of each column. */
export type Row = Record<number, unknown>;

interface PostgresPool {
  query(config: object): Promise<{ rows: Row[] }>;
}

/** What a pooler in transaction mode causes, before the statement runs: "does not exist" and "already exists". */
const POOLER_ERRORS = ['26000', '42P05'];
const DEADLOCK_RETRIES = 3;

/** Sends work to the primary database, within a time limit. */
export class Database {
  readonly dialect: Dialect;
  private namesStatements = true;

  constructor(
    readonly dataSource: DataSource,
    private readonly timeoutSeconds: number,
  ) {
    const dialect = DIALECTS[dataSource.options.type];
    if (!dialect) {
      throw new Error(`OAuthModule supports PostgreSQL, MySQL, MariaDB and SQLite, not "${dataSource.options.type}".`);
    }
    this.dialect = dialect;
  }

  read<T>(work: (manager: EntityManager) => Promise<T>): Promise<T> {
    return this.bounded(false, () => this.onPrimary((runner) => work(runner.manager)));
  }

  write<T>(work: (manager: EntityManager) => Promise<T>): Promise<T> {
    return this.bounded(true, () => this.onPrimary((runner) => work(runner.manager)));
  }

  /** On SQLite, whose one connection is shared with the host, `work` runs in one turn of the event loop instead. */
  transaction<T>(work: (manager: EntityManager) => Promise<T>): Promise<T> {
    return this.write((manager) => (this.dialect === 'sqlite' ? work(manager) : manager.transaction(work)));
  }

  select(statement: Statement, values: unknown[]): Promise<Row[]> {
    return this.bounded(false, () => this.send(statement, values));
  }

  async execute(statement: Statement, values: unknown[]): Promise<void> {
    await this.bounded(true, () => this.send(statement, values));
  }

  placeholder(index: number): string {
    return this.dialect === 'postgres' ? `$${index + 1}` : '?';
  }

  quote(name: string): string {
    return name
      .split('.')
      .map((part) => this.dataSource.driver.escape(part))
      .join('.');
  }

  private async send(statement: Statement, values: unknown[]): Promise<Row[]> {
    if (this.dialect !== 'postgres') return this.onPrimary((runner) => runner.query(statement.text, values));
    // TypeORM cannot name a statement, and planning a join anew costs more than running it.
    const pool = (this.dataSource.driver as { master?: PostgresPool }).master;
    if (!pool) throw databaseUnavailable('The DataSource is closed.');
    const name = this.namesStatements ? statement.name : undefined;
    try {
      const query_timeout = this.timeoutSeconds * 1000;
      return (await pool.query({ name, text: statement.text, values, rowMode: 'array', query_timeout })).rows;
    } catch (error) {
      if (!name || !POOLER_ERRORS.includes((error as { code: string }).code)) throw error;
      this.namesStatements = false;
      return this.send(statement, values);
    }
  }

  private async onPrimary<T>(work: (runner: QueryRunner) => Promise<T>): Promise<T> {
    const runner = this.dataSource.createQueryRunner('master');
    try {
      return await work(runner);
    } finally {
      // Releasing SQLite's one runner would clear the state of a migration or transaction of the host's.
      if (this.dialect !== 'sqlite') await runner.release();
    }
  }

  private bounded<T>(writes: boolean, work: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      let isLate = false;
      const timer = setTimeout(() => {
        isLate = true;
        reject(
          databaseUnavailable(
            `No answer in ${this.timeoutSeconds} s. On SQLite, an open transaction holds writes back.`,
          ),
        );
      }, this.timeoutSeconds * 1000);
      this.attempt(writes, work, () => isLate)
        .then(resolve, (error: unknown) => reject(translateError(error)))
        .finally(() => clearTimeout(timer));
    });
  }

  private async attempt<T>(writes: boolean, work: () => Promise<T>, isLate: () => boolean): Promise<T> {
    if (writes && this.dialect === 'sqlite') {
      // A write inside the host's transaction would be lost with its rollback. In a turn of its own, none can begin.
      await nextTurn();
      while (this.dataSource.createQueryRunner().isTransactionActive) {
        await sleep(1);
        if (isLate()) throw databaseUnavailable('A transaction stayed open.');
      }
    }
    for (let retries = 0; ; retries++) {
      try {
        return await work();
      } catch (error) {
        if (!isDeadlock(error) || retries === DEADLOCK_RETRIES || isLate()) throw error;
      }
    }
  }
}
