import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DataSource } from 'typeorm';
import { connectionOptions } from '../../apps/demo/src/database/connection-options.js';

const SERVER_URL = process.env.DATABASE_URL || 'sqlite:';

export const dialect = SERVER_URL.startsWith('postgres')
  ? 'postgres'
  : SERVER_URL.startsWith('sqlite')
    ? 'sqlite'
    : 'mysql';

export type TestDatabase = Awaited<ReturnType<typeof createDatabase>>;

/** An empty database of its own on the server that DATABASE_URL names, or else an SQLite file. */
export async function createDatabase(serverUrl = SERVER_URL) {
  if (serverUrl.startsWith('sqlite')) {
    const folder = mkdtempSync(join(tmpdir(), 'oauth-test-'));
    const url = `sqlite:${join(folder, 'test.sqlite')}`;
    return { url, options: connectionOptions(url), drop: async () => rmSync(folder, { recursive: true, force: true }) };
  }
  const name = `oauth_test_${randomBytes(6).toString('hex')}`;
  const isPostgres = serverUrl.startsWith('postgres');
  await runOn(serverUrl, `CREATE DATABASE ${name}${isPostgres ? '' : ' CHARACTER SET utf8mb4'}`);
  const url = Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href;
  return {
    url,
    options: connectionOptions(url),
    drop: () => runOn(serverUrl, `DROP DATABASE IF EXISTS ${name}${isPostgres ? ' WITH (FORCE)' : ''}`),
  };
}

async function runOn(url: string, sql: string) {
  const dataSource = await new DataSource(connectionOptions(url)).initialize();
  try {
    await dataSource.query(sql);
  } finally {
    await dataSource.destroy();
  }
}
