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

interface PostgresClient {
  query(config: object): Promise<{ rows: Row[] }>;
  connection: { stream: { destroy(): void } };
}

interface MysqlConnection {
  destroy(): void;
}

type Work<T> = (runner: QueryRunner, connection: unknown) => Promise<T>;

/** One call's race against its time limit. */
interface Deadline {
  hasPassed: boolean;
  /** The connection that the call is using. */
  connection?: unknown;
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
    return this.bounded(false, (runner) => work(runner.manager));
  }

  write<T>(work: (manager: EntityManager) => Promise<T>): Promise<T> {
    return this.bounded(true, (runner) => work(runner.manager));
  }

  /** On SQLite, whose one connection is shared with the host, `work` runs in one turn of the event loop instead. */
  transaction<T>(work: (manager: EntityManager) => Promise<T>): Promise<T> {
    return this.write((manager) => (this.dialect === 'sqlite' ? work(manager) : manager.transaction(work)));
  }

  select(statement: Statement, values: unknown[]): Promise<Row[]> {
    return this.bounded(false, this.sender(statement, values));
  }

  execute(statement: Statement, values: unknown[]): Promise<Row[]> {
    return this.bounded(true, this.sender(statement, values));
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

  private sender(statement: Statement, values: unknown[]): Work<Row[]> {
    if (this.dialect !== 'postgres') return (runner) => runner.query(statement.text, values);
    return (_runner, connection) => this.sendNamed(connection as PostgresClient, statement, values);
  }

  /** TypeORM cannot name a statement, and planning a join anew costs more than running it. */
  private async sendNamed(client: PostgresClient, statement: Statement, values: unknown[]): Promise<Row[]> {
    const name = this.namesStatements ? statement.name : undefined;
    try {
      return (await client.query({ name, text: statement.text, values, rowMode: 'array' })).rows;
    } catch (error) {
      if (!name || !POOLER_ERRORS.includes((error as { code: string }).code)) throw error;
      this.namesStatements = false;
      return this.sendNamed(client, statement, values);
    }
  }

  private bounded<T>(writes: boolean, work: Work<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const deadline: Deadline = { hasPassed: false };
      const timer = setTimeout(() => {
        deadline.hasPassed = true;
        const hint = this.dialect === 'sqlite' ? ' On SQLite, an open transaction holds writes back.' : '';
        reject(databaseUnavailable(`No answer in ${this.timeoutSeconds} s.${hint}`));
        this.close(deadline.connection);
      }, this.timeoutSeconds * 1000);
      (this.dialect === 'sqlite' ? this.onSqlite(writes, work, deadline) : this.onPrimary(work, deadline))
        .then(resolve, (error: unknown) => reject(translateError(error)))
        .finally(() => clearTimeout(timer));
    });
  }

  private async onPrimary<T>(work: Work<T>, deadline: Deadline): Promise<T> {
    const runner = this.dataSource.createQueryRunner('master');
    try {
      const connection: unknown = await runner.connect();
      for (let retries = 0; ; retries++) {
        // The client has had its 503, and must not find its refresh token spent long afterwards.
        if (deadline.hasPassed) throw databaseUnavailable('The call was given up.');
        deadline.connection = connection;
        try {
          return await work(runner, connection);
        } catch (error) {
          if (!isDeadlock(error) || retries === DEADLOCK_RETRIES) throw error;
        }
      }
    } finally {
      deadline.connection = undefined;
      await runner.release();
    }
  }

  private async onSqlite<T>(writes: boolean, work: Work<T>, deadline: Deadline): Promise<T> {
    const runner = this.dataSource.createQueryRunner();
    if (writes) {
      // A write inside the host's transaction would be lost with its rollback. In a turn of its own, none can begin.
      await nextTurn();
      while (runner.isTransactionActive && !deadline.hasPassed) await sleep(1);
      if (deadline.hasPassed) throw databaseUnavailable('The call was given up.');
    }
    return work(runner, undefined);
  }

  /** After a failover a connection may stay silent for many minutes, and would hold its place in the pool. */
  private close(connection: unknown): void {
    if (this.dialect === 'postgres') (connection as PostgresClient | undefined)?.connection?.stream.destroy();
    else (connection as MysqlConnection | undefined)?.destroy();
  }
}
