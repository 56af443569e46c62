import type { MigrationInterface, QueryRunner } from 'typeorm';
import { createTables, dropTables, type TableSpec } from './portable-table.js';

const TABLES: TableSpec[] = [
  {
    name: 'oauth_application',
    columns: {
      id: '36',
      client_id: '255',
      name: '255',
      owner_id: '255?',
      client_type: '16',
      authentication_method: '32',
      secrets: 'json',
      grant_types: 'json',
      redirect_uris: 'json',
      post_logout_redirect_uris: 'json',
      allowed_origins: 'json',
      allowed_scopes: 'json?',
      access_token_lifetime: 'integer?',
      refresh_idle_lifetime: 'integer?',
      refresh_absolute_lifetime: 'integer?',
      access_token_format: '16?',
      id_token_algorithm: '16?',
      subject_type: '16?',
      pkce_required: 'flag?',
      par_required: 'flag',
      dpop_required: 'flag',
      skip_authorization: 'flag',
      verified: 'flag',
      disabled: 'flag',
      client_uri: 'text?',
      logo_uri: 'text?',
      policy_uri: 'text?',
      terms_uri: 'text?',
      backchannel_logout_uri: 'text?',
      jwks_uri: 'text?',
      jwks: 'json?',
      sector_identifier: '255?',
      registration_source: '32',
      registration_metadata: 'json?',
      registration_token_digest: '64?',
      registration_expires_at: 'moment?',
      created_at: 'moment',
      updated_at: 'moment',
    },
    indexes: { owner: ['owner_id'], created: ['created_at', 'id'], source: ['registration_source', 'created_at'] },
    uniqueIndexes: { client: ['client_id'] },
  },
  {
    name: 'oauth_authorization',
    columns: {
      id: '36',
      application_id: '36',
      user_id: '255?',
      grant_type: '255',
      scopes: 'json',
      resources: 'json',
      login: 'json?',
      current_digest: '64?',
      spent_digest: '64?',
      spent_at: 'moment?',
      created_at: 'moment',
      expires_at: 'moment',
      revoked_at: 'moment?',
    },
    indexes: { application: ['application_id', 'revoked_at'], user: ['user_id'], expiry: ['expires_at'] },
  },
  {
    name: 'oauth_grant',
    columns: {
      digest: '64',
      authorization_id: '36',
      redirect_uri: 'text',
      redirect_uri_sent: 'flag',
      code_challenge: '128?',
      code_challenge_method: '16?',
      nonce: 'text?',
      dpop_thumbprint: '64?',
      created_at: 'moment',
      expires_at: 'moment',
    },
    indexes: { authorization: ['authorization_id'] },
  },
  {
    name: 'oauth_access_token',
    columns: {
      digest: '64',
      application_id: '36',
      authorization_id: '36?',
      user_id: '255?',
      scopes: 'json',
      resources: 'json',
      metadata: 'json',
      dpop_thumbprint: '64?',
      actor: 'json?',
      created_at: 'moment',
      expires_at: 'moment',
    },
    indexes: { application: ['application_id'], expiry: ['expires_at'] },
  },
  {
    name: 'oauth_refresh_token',
    columns: {
      digest: '64',
      authorization_id: '36',
      metadata: 'json',
      dpop_thumbprint: '64?',
      created_at: 'moment',
      expires_at: 'moment',
    },
    indexes: { authorization: ['authorization_id'] },
  },
  {
    name: 'oauth_device_grant',
    columns: {
      digest: '64',
      user_code_digest: '64',
      application_id: '36',
      authorization_id: '36?',
      status: '16',
      scopes: 'json',
      resources: 'json',
      interval_seconds: 'integer',
      polled_at: 'moment?',
      created_at: 'moment',
      expires_at: 'moment',
    },
    indexes: { expiry: ['expires_at'] },
    uniqueIndexes: { user_code: ['user_code_digest'] },
  },
  {
    name: 'oauth_consent',
    columns: {
      digest: '64',
      user_id: '255',
      application_id: '36',
      approvals: 'json',
      approved_at: 'moment',
      expires_at: 'moment',
    },
    indexes: { user: ['user_id'], application: ['application_id'], expiry: ['expires_at'] },
  },
  {
    name: 'oauth_pushed_request',
    columns: { digest: '64', application_id: '36', sealed_query: 'text', opens_until: 'moment', expires_at: 'moment' },
    indexes: { expiry: ['expires_at'] },
  },
  {
    name: 'oauth_counter',
    columns: { digest: '64', hits: 'integer', expires_at: 'moment' },
    indexes: { expiry: ['expires_at'] },
  },
  {
    name: 'oauth_session_client',
    columns: { digest: '64', user_id: '255', sid: '64', application_id: '36', expires_at: 'moment' },
    indexes: { user: ['user_id'], expiry: ['expires_at'] },
  },
  {
    name: 'oauth_key',
    columns: {
      id: '64',
      purpose: '32',
      generation: 'integer',
      sealed: 'text',
      created_at: 'moment',
      activates_at: 'moment',
      needed_until: 'moment',
    },
  },
];

/** Its timestamp is early so that it runs before any migration in which a host adds columns to these tables. */
export class CreateOAuthTables1700000000000 implements MigrationInterface {
  readonly name = 'CreateOAuthTables1700000000000';

  up(queryRunner: QueryRunner): Promise<void> {
    return createTables(queryRunner, TABLES);
  }

  down(queryRunner: QueryRunner): Promise<void> {
    return dropTables(queryRunner, TABLES);
  }
}
