import type { EntityMetadata } from 'typeorm';
import { OAuthError } from '../protocol/oauth-error.js';
import { Batcher, type Pending } from './batcher.js';
import { type Database, prepare, type Statement } from './database.js';
import { hasSubscriber, insertsPlainly } from './plain-entities.js';

/** Inserts a row in a statement shared with other requests, and settles once that has committed. */
export class Inserter<T extends object> {
  private readonly batcher = new Batcher<unknown[], void>((batch) => this.insertBatch(batch));
  private readonly statements = new Map<number, Statement>();
  private readonly isPlain: boolean;

  constructor(
    private readonly database: Database,
    private readonly metadata: EntityMetadata,
  ) {
    this.isPlain = insertsPlainly(metadata);
  }

  async insert(entity: T): Promise<void> {
    const { dataSource } = this.database;
    if (!this.isPlain || hasSubscriber(dataSource, this.metadata, ['beforeInsert', 'afterInsert'])) {
      await this.database.write((manager) => manager.insert<object>(this.metadata.target, entity));
      return;
    }
    return this.batcher.add(
      this.metadata.columns.map(
        (column): unknown =>
          dataSource.driver.preparePersistentValue(entity[column.propertyName as keyof T], column) ?? null,
      ),
    );
  }

  private async insertBatch(batch: Pending<unknown[], void>[]): Promise<void> {
    try {
      await this.database.execute(
        this.statementFor(batch.length),
        batch.flatMap((call) => call.input),
      );
      for (const call of batch) call.resolve();
    } catch (error) {
      if (batch.length === 1 || error instanceof OAuthError) throw error;
      // One bad row fails only its own request.
      await Promise.all(batch.map((call) => this.insertBatch([call]).catch((own: unknown) => call.reject(own))));
    }
  }

  private statementFor(rowCount: number): Statement {
    let statement = this.statements.get(rowCount);
    if (!statement) {
      const { database } = this;
      const { columns, tablePath } = this.metadata;
      const rows = Array.from({ length: rowCount }, (_, row) => {
        return `(${columns.map((_column, index) => database.placeholder(row * columns.length + index)).join(', ')})`;
      });
      const names = columns.map((column) => database.quote(column.databaseName)).join(', ');
      statement = prepare(`INSERT INTO ${database.quote(tablePath)} (${names}) VALUES ${rows.join(', ')}`);
      this.statements.set(rowCount, statement);
    }
    return statement;
  }
}
