import { Injectable } from '@nestjs/common';
import type { EntityMetadata } from 'typeorm';
import { Authorization } from '../entities/authorization.entity.js';
import { OAuthError } from '../protocol/oauth-error.js';
import { Batcher, type Pending } from './batcher.js';
import { Database, prepare, type Statement } from './database.js';
import { hasSubscriber, insertsPlainly, travelsAsJson } from './plain-entities.js';

/** The state of an authorization after one of its credentials is exchanged. */
export type Advance = Pick<Authorization, 'currentDigest' | 'spentDigest' | 'spentAt' | 'expiresAt'>;

/** Single use: `next` is written only if the row is unrevoked and still has the credential that was `seen`. */
export interface Spend {
  seen: Authorization;
  next: Advance;
}

interface Write {
  rows: [EntityMetadata, object][];
  spend?: Spend;
}

const ADVANCED: (keyof Advance)[] = ['currentDigest', 'spentDigest', 'spentAt', 'expiresAt'];

/**
 * On PostgreSQL, writes all the rows of an issue and spends its credential in one statement, which the issues of one
 * turn of the event loop share. That is one commit where the steps would take up to three each.
 */
@Injectable()
export class IssueWriter {
  private readonly batcher = new Batcher<Write, boolean | undefined>((batch) => this.writeBatch(batch));
  private readonly statements = new Map<string, Statement>();
  private readonly fits = new Map<EntityMetadata, boolean>();

  constructor(private readonly database: Database) {}

  /** Whether the spend won. Undefined when nothing was written, and the caller must take the steps one by one. */
  async write(entities: object[], spend?: Spend): Promise<boolean | undefined> {
    const { dialect, dataSource } = this.database;
    if (dialect !== 'postgres') return undefined;
    const rows: Write['rows'] = [];
    for (const entity of entities) {
      const metadata = dataSource.getMetadata(entity.constructor);
      if (!this.canWrite(metadata)) return undefined;
      rows.push([metadata, this.toRow(metadata.columns, entity)]);
    }
    return this.batcher.add({ rows, spend });
  }

  private canWrite(metadata: EntityMetadata): boolean {
    const { dataSource } = this.database;
    if (!this.fits.has(metadata))
      this.fits.set(metadata, travelsAsJson(this.database, metadata) && insertsPlainly(metadata));
    return this.fits.get(metadata)! && !hasSubscriber(dataSource, metadata, ['beforeInsert', 'afterInsert']);
  }

  private toRow(columns: EntityMetadata['columns'], entity: object): object {
    const { driver } = this.database.dataSource;
    const row: Record<string, unknown> = {};
    for (const column of columns) {
      const value: unknown = driver.preparePersistentValue(entity[column.propertyName as keyof object], column);
      if (value !== null) row[column.databaseName] = typeof value === 'bigint' ? String(value) : value;
    }
    return row;
  }

  private async writeBatch(batch: Pending<Write, boolean | undefined>[]): Promise<void> {
    const tables = new Map<EntityMetadata, object[]>();
    const spends: object[] = [];
    for (const [call, { input }] of batch.entries()) {
      for (const [metadata, row] of input.rows) {
        if (tables.has(metadata)) tables.get(metadata)!.push(row);
        else tables.set(metadata, [row]);
      }
      if (input.spend) {
        const { seen, next } = input.spend;
        spends.push({ call, id: seen.id, seen: seen.currentDigest, next: this.toRow(this.advancedColumns, next) });
      }
    }
    try {
      const values = [...tables.values(), ...(spends.length > 0 ? [spends] : [])].map((rows) => JSON.stringify(rows));
      const winners = (
        await this.database.execute(this.statementFor([...tables.keys()], spends.length > 0), values)
      ).map((row) => row[0]);
      batch.forEach(({ input, resolve }, call) => resolve(!input.spend || winners.includes(call)));
    } catch (error) {
      if (error instanceof OAuthError) throw error;
      // One bad row fails only its own request.
      for (const call of batch) call.resolve(undefined);
    }
  }

  private statementFor(tables: EntityMetadata[], spends: boolean): Statement {
    const shape = `${tables.map((table) => table.tablePath).join()}:${spends}`;
    if (!this.statements.has(shape)) {
      const inserts = tables.map(({ tablePath, columns }, index) => {
        const table = this.database.quote(tablePath);
        const names = columns.map((column) => this.database.quote(column.databaseName)).join(', ');
        return `insert${index} AS (INSERT INTO ${table} (${names}) SELECT ${names} FROM json_populate_recordset(NULL::${table}, $${index + 1}))`;
      });
      this.statements.set(
        shape,
        prepare(`WITH ${inserts.join(', ')}${spends ? `, ${this.spendSql(`$${tables.length + 1}`)}` : ' SELECT'}`),
      );
    }
    return this.statements.get(shape)!;
  }

  /**
   * ANY and COALESCE keep the planner on the primary key even without statistics. Of two spends of one row,
   * PostgreSQL applies and returns one.
   */
  private spendSql(parameter: string): string {
    const metadata = this.database.dataSource.getMetadata(Authorization);
    const name = (property: keyof Authorization): string =>
      this.database.quote(metadata.findColumnWithPropertyName(property)!.databaseName);
    const table = this.database.quote(metadata.tablePath);
    return `spend AS (SELECT * FROM json_to_recordset(${parameter}) AS s(call integer, id text, seen text, next ${table}))
      UPDATE ${table} a SET ${ADVANCED.map((property) => `${name(property)} = (s.next).${name(property)}`).join(', ')}
      FROM spend s
      WHERE a.${name('id')} = ANY (ARRAY(SELECT id FROM spend)) AND a.${name('id')} = s.id
        AND a.${name('currentDigest')} = s.seen AND COALESCE(a.${name('revokedAt')}, -1) = -1
      RETURNING s.call`;
  }

  private get advancedColumns(): EntityMetadata['columns'] {
    const metadata = this.database.dataSource.getMetadata(Authorization);
    return ADVANCED.map((property) => metadata.findColumnWithPropertyName(property)!);
  }
}
