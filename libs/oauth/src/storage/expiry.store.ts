import { Injectable } from '@nestjs/common';
import { In, IsNull } from 'typeorm';
import { Database } from './database.js';
import { after, atOrBefore, type Table, type Where } from './table.js';
import { Tables } from './tables.js';

/** Removes one batch and says how many rows it found and how many it removed; another replica may take the rest. */
export type Sweeper = (cutoff: Date, batchSize: number) => Promise<{ found: number; removed: number }>;

/** Sweeps a table whose rows need nothing more once their `expiresAt` has passed. */
export function sweepExpired<T extends { expiresAt: Date }>(table: Table<T>): Sweeper {
  return async (cutoff, batchSize) => {
    const expired = { expiresAt: atOrBefore(cutoff) } as Where<T>;
    const keys = await table.keys(expired, batchSize, 'expiresAt');
    return {
      found: keys.length,
      removed: keys.length > 0 ? await table.delete({ ...table.withKeys(keys), ...expired }) : 0,
    };
  };
}

/** The queries of clean-up. */
@Injectable()
export class ExpiryStore {
  constructor(
    private readonly database: Database,
    private readonly tables: Tables,
  ) {}

  sweepers(): Record<string, Sweeper> {
    const { tables } = this;
    return {
      accessTokens: sweepExpired(tables.accessTokens),
      authorizations: (cutoff, batchSize) => this.sweepAuthorizations(cutoff, batchSize),
      deviceGrants: sweepExpired(tables.deviceGrants),
      pushedRequests: sweepExpired(tables.pushedRequests),
      consents: sweepExpired(tables.consents),
      sessionClients: sweepExpired(tables.sessionClients),
      counters: sweepExpired(tables.counters),
    };
  }

  /** Spent codes and refresh tokens go only with their authorization, since reuse detection needs them until then. */
  private async sweepAuthorizations(cutoff: Date, batchSize: number): ReturnType<Sweeper> {
    const { authorizations, grants, refreshTokens } = this.tables;
    const ids = await authorizations.keys({ expiresAt: atOrBefore(cutoff) }, batchSize, 'expiresAt');
    if (ids.length === 0) return { found: 0, removed: 0 };
    await refreshTokens.deleteAll({ authorizationId: In(ids) });
    await grants.deleteAll({ authorizationId: In(ids) });
    return { found: ids.length, removed: await authorizations.delete(authorizations.withKeys(ids)) };
  }

  /** Removes self-registered clients that nobody owns or vouched for, unchanged since `cutoff`, with nothing live. */
  async *removeUnusedRegistrations(cutoff: Date, batchSize: number): AsyncGenerator<number> {
    const { applications } = this.tables;
    const unclaimed = { verified: false, disabled: false, ownerId: IsNull(), updatedAt: atOrBefore(cutoff) };
    for (const registrationSource of ['dynamic', 'metadata_document'] as const) {
      for (let last = { createdAt: 0, id: '' }; ;) {
        const batch = await this.database.read((manager) =>
          manager
            .createQueryBuilder(applications.entity, 'a')
            .select('a.id', 'id')
            .addSelect('a.createdAt', 'created')
            .where({ registrationSource, createdAt: atOrBefore(cutoff) })
            .andWhere('a.createdAt >= :createdAt AND (a.createdAt > :createdAt OR a.id > :id)', last)
            .orderBy('a.createdAt')
            .addOrderBy('a.id')
            .limit(batchSize)
            .getRawMany<{ id: string; created: string }>(),
        );
        const unused: string[] = [];
        for (const { id, created } of batch) {
          if (!(await this.isInUse(id))) unused.push(id);
          last = { createdAt: Number(created), id };
        }
        yield unused.length > 0 ? await applications.delete({ id: In(unused), ...unclaimed }) : 0;
        if (batch.length < batchSize) break;
      }
    }
  }

  private async isInUse(applicationId: string): Promise<boolean> {
    const { authorizations, accessTokens, consents, deviceGrants, pushedRequests } = this.tables;
    const live = { applicationId, expiresAt: after(new Date()) };
    for (const table of [authorizations, accessTokens, consents, deviceGrants, pushedRequests]) {
      if ((await table.keys(live, 1)).length > 0) return true;
    }
    return false;
  }
}
