import type { MigrationInterface, QueryRunner } from 'typeorm';
import { createTables, dropTables, type TableSpec } from './portable-table.js';

const TABLES: TableSpec[] = [
  {
    name: 'oauth1_consumer',
    columns: {
      id: '36',
      consumer_key: '255',
      name: '255',
      sealed_secret: 'text?',
      rsa_public_key: 'text?',
      callbacks: 'json',
      realms: 'json',
      disabled: 'flag',
      created_at: 'moment',
    },
    uniqueIndexes: { key: ['consumer_key'] },
  },
  {
    name: 'oauth1_request_token',
    columns: {
      digest: '64',
      consumer_id: '36',
      sealed_secret: 'text',
      realms: 'json',
      callback: 'text',
      user_id: '255?',
      verifier_digest: '64?',
      created_at: 'moment',
      expires_at: 'moment',
    },
    indexes: { consumer: ['consumer_id'], user: ['user_id'], expiry: ['expires_at'] },
  },
  {
    name: 'oauth1_access_token',
    columns: {
      digest: '64',
      consumer_id: '36',
      sealed_secret: 'text',
      realms: 'json',
      user_id: '255',
      created_at: 'moment',
      expires_at: 'moment',
    },
    indexes: { consumer: ['consumer_id'], user: ['user_id'], expiry: ['expires_at'] },
  },
];

/** Its timestamp is early so that it runs before any migration in which a host adds columns to these tables. */
export class CreateOAuth1Tables1700000000001 implements MigrationInterface {
  readonly name = 'CreateOAuth1Tables1700000000001';

  up(queryRunner: QueryRunner): Promise<void> {
    return createTables(queryRunner, TABLES);
  }

  down(queryRunner: QueryRunner): Promise<void> {
    return dropTables(queryRunner, TABLES);
  }
}
