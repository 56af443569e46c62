import { Injectable } from '@nestjs/common';
import { digestOfAll } from '../crypto/digests.js';
import type { SessionClient } from '../entities/session-client.entity.js';
import type { Table } from './table.js';
import { Tables } from './tables.js';

@Injectable()
export class SessionClientStore {
  private readonly table: Table<SessionClient>;

  constructor(tables: Tables) {
    this.table = tables.sessionClients;
  }

  async record(values: Omit<SessionClient, 'digest' | 'application'>): Promise<void> {
    const digest = digestOfAll(values.sid, values.applicationId);
    if ((await this.table.update({ digest }, { expiresAt: values.expiresAt })) > 0) return;
    await this.table.insertIfNew(this.table.create({ digest, ...values }));
  }

  /** Removes and returns the clients of one session, or of all the user's sessions. */
  async take(userId: string, sid?: string): Promise<SessionClient[]> {
    const where = { userId: this.table.exactly(userId), ...(sid !== undefined && { sid }) };
    const clients = await this.table.find({ where, relations: { application: true } });
    await this.table.deleteAll(where);
    return clients.filter((client) => client.application);
  }
}
