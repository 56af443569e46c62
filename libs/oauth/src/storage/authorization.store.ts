import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { IsNull, Not } from 'typeorm';
import type { Authorization } from '../entities/authorization.entity.js';
import type { Page } from './application.store.js';
import type { Spend } from './issue-writer.js';
import { after, atOrBefore, type Table, type Where } from './table.js';
import { Tables } from './tables.js';

export interface AuthorizationScope {
  userId?: string;
  applicationId?: string;
}

export type NewAuthorization = Pick<Authorization, 'application' | 'userId' | 'grantType' | 'scopes' | 'resources'> &
  Partial<Pick<Authorization, 'login' | 'currentDigest' | 'expiresAt'>>;

@Injectable()
export class AuthorizationStore {
  readonly findById: (id: string) => Promise<Authorization | null>;
  private readonly table: Table<Authorization>;

  constructor(tables: Tables) {
    this.table = tables.authorizations;
    this.findById = this.table.finder('id', { application: true });
  }

  create(values: NewAuthorization): Authorization {
    const now = new Date();
    return this.table.create({
      id: randomUUID(),
      applicationId: values.application.id,
      login: null,
      currentDigest: null,
      spentDigest: null,
      spentAt: null,
      createdAt: now,
      expiresAt: now,
      revokedAt: null,
      ...values,
    });
  }

  insert(authorization: Authorization): Promise<void> {
    return this.table.insert(authorization);
  }

  /** True for the one caller that finds the row as it was seen. */
  async advance({ seen, next }: Spend): Promise<boolean> {
    const unchanged = { id: seen.id, currentDigest: seen.currentDigest ?? '', revokedAt: IsNull() };
    return (await this.table.update(unchanged, next)) === 1;
  }

  /** False when it was revoked already. */
  async revoke(id: string): Promise<boolean> {
    return (await this.markRevoked({ id })) === 1;
  }

  revokeAll(scope: AuthorizationScope): Promise<number> {
    return this.table.sweep(this.unrevoked(scope), (rows) => this.markRevoked(rows));
  }

  /** Revokes those of the same user and application that began no later than this one. */
  revokeEarlier({ id, userId, applicationId, createdAt }: Authorization & { userId: string }): Promise<number> {
    const earlier = { ...this.unrevoked({ userId, applicationId }), id: Not(id), createdAt: atOrBefore(createdAt) };
    return this.table.sweep(earlier, (rows) => this.markRevoked(rows));
  }

  /** Newest first. */
  async listLive(scope: AuthorizationScope, { limit = 100, offset = 0 }: Page = {}): Promise<Authorization[]> {
    return this.table.find({
      where: { ...this.unrevoked(scope), expiresAt: after(new Date()), application: { id: Not(IsNull()) } },
      relations: { application: true },
      order: { createdAt: 'DESC', id: 'ASC' },
      take: limit,
      skip: offset,
    });
  }

  private unrevoked({ userId, applicationId }: AuthorizationScope): Where<Authorization> {
    return {
      revokedAt: IsNull(),
      ...(userId !== undefined && { userId: this.table.exactly(userId) }),
      ...(applicationId !== undefined && { applicationId }),
    };
  }

  /** Moving the expiry lets clean-up find revoked and expired rows through one index. */
  private markRevoked(rows: Where<Authorization>): Promise<number> {
    const now = new Date();
    return this.table.update({ ...rows, revokedAt: IsNull() }, { revokedAt: now, expiresAt: now });
  }
}
