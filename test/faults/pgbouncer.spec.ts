import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { createDatabase, dialect, type TestDatabase } from '../support/database.js';
import { freePort } from '../support/process.js';
import { startProvider, type TestProvider } from '../support/provider.js';

(dialect === 'postgres' ? describe : describe.skip)('behind PgBouncer in transaction mode', () => {
  let folder: string;
  let database: TestDatabase;
  let bouncer: ReturnType<typeof spawn>;
  let provider: TestProvider;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'pgbouncer-'));
    database = await createDatabase();
    const { hostname, port, username, password } = new URL(database.url);
    const listenPort = await freePort();
    const config = [
      '[databases]',
      `* = host=${hostname} port=${port || 5432} user=${username}${password && ` password=${password}`}`,
      '[pgbouncer]',
      'listen_addr = 127.0.0.1',
      `listen_port = ${listenPort}`,
      'unix_socket_dir =',
      'auth_type = any',
      'pool_mode = transaction',
      'default_pool_size = 2',
    ];
    writeFileSync(join(folder, 'pgbouncer.ini'), config.join('\n'));
    chmodSync(folder, 0o755);
    // PgBouncer refuses to run as root.
    const asUser = process.getuid?.() === 0 ? ['--user', 'nobody'] : [];
    bouncer = spawn('pgbouncer', [...asUser, join(folder, 'pgbouncer.ini')], {
      stdio: 'ignore',
      env: { PATH: `${process.env.PATH}:/usr/sbin` },
    });
    await once(bouncer, 'spawn');
    const url = Object.assign(new URL(database.url), { hostname: '127.0.0.1', port: listenPort }).href;
    provider = await startProvider({}, { database, typeorm: { url, retryAttempts: 20, retryDelay: 200 } });
  });

  afterAll(async () => {
    await provider?.close();
    if (bouncer.kill('SIGKILL')) await once(bouncer, 'exit');
    await database.drop();
    rmSync(folder, { recursive: true });
  });

  test('every request succeeds, with no option set', async () => {
    const client = await provider.createClient();
    const runChain = async (user: number) => {
      let tokens = await provider.tokensFor(client, {}, provider.signIn(`user-${user}`));
      for (let turn = 0; turn < 10; turn++) {
        tokens = (await provider.refresh(client, tokens.refresh_token)).body;
        expect((await provider.callApi(tokens.access_token)).body.user).toBe(`user-${user}`);
      }
    };
    await Promise.all(Array.from({ length: 20 }, (_, user) => runChain(user)));
    expect(provider.logs).toEqual([]);
  });
});
