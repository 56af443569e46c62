import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { createDatabase, dialect } from '../support/database.js';
import { startProvider, type TestProvider } from '../support/provider.js';

describe('on one database', () => {
  let provider: TestProvider;
  beforeAll(async () => (provider = await startProvider({ database: { timeoutSeconds: 3 } })));
  afterAll(() => provider.close());

  test.each(['MY-CLIENT', 'my-client ', 'my-clíent'])('%j is not the client my-client', async (clientId) => {
    const client = { id: 'my-client', secret: 'a-secret' };
    if (!(await provider.applications.find(client.id)))
      await provider.createClient({ clientId: client.id, clientSecret: client.secret });
    expect((await provider.post('token', client, { grant_type: 'client_credentials' })).status).toBe(200);
    expect(
      (await provider.post('token', { ...client, id: clientId }, { grant_type: 'client_credentials' })).body.error,
    ).toBe('invalid_client');
  });

  test('users whose ids differ in case, accents or final spaces are different users', async () => {
    const userIds = ['ann', 'Ann', 'ann ', 'ánn'];
    const client = await provider.createClient({ ownerId: 'ann' });
    const tokens = await Promise.all(userIds.map((userId) => provider.tokens.issue({ clientId: client.id, userId })));
    expect(await provider.tokens.listAuthorizations({ userId: 'ann' })).toHaveLength(1);
    expect(await provider.tokens.revokeByUser('ann')).toBe(1);
    const calls = await Promise.all(tokens.map(({ access_token }) => provider.callApi(access_token)));
    expect(calls.map(({ body }) => body.user)).toEqual([undefined, ...userIds.slice(1)]);
    expect(
      await Promise.all(userIds.map(async (ownerId) => (await provider.applications.list({ ownerId })).length)),
    ).toEqual([1, 0, 0, 0]);
  });

  test('text comes back as it went in', async () => {
    const text = `'"\\, ?:$1 %_ 歌 😀`;
    const client = await provider.createClient({ name: text, redirectUris: ['https://client.example/a,b'] });
    const metadata = { [text]: [text, '\0', '\ud800', null, 1.5] };
    const { access_token } = await provider.tokens.issue({ clientId: client.id, userId: text, metadata });
    const token = await provider.tokens.verify(access_token);
    expect(token).toMatchObject({
      userId: text,
      metadata,
      application: { name: text, redirectUris: ['https://client.example/a,b'] },
    });
    expect(await provider.tokens.revokeByUser(text)).toBe(1);
  });

  test('look-ups that share a statement get their own results and their own objects', async () => {
    const { id: clientId } = await provider.createClient();
    const issued = await Promise.all(
      Array.from({ length: 150 }, (_, userId) => provider.tokens.issue({ clientId, userId, metadata: { list: [] } })),
    );
    const values = issued.map(({ access_token }) => access_token);
    const [twin, unknown, ...tokens] = await Promise.all(
      [values[0]!, 'unknown', ...values].map((value) => provider.tokens.verify(value)),
    );
    expect(unknown).toBeNull();
    expect(tokens.map((token) => token!.userId)).toEqual(values.map((_, userId) => String(userId)));

    twin!.scopes.push('admin');
    (twin!.metadata.list as string[]).push('changed');
    twin!.application.grantTypes.push('password');
    twin!.expiresAt.setTime(0);
    const [same] = tokens;
    expect([
      same!.scopes.includes('admin'),
      same!.metadata,
      same!.application.allowsGrantType('password'),
      same!.isExpired(),
    ]).toEqual([false, { list: [] }, false, false]);
  });

  test('changes to one application at once do not undo each other', async () => {
    const { id } = await provider.createClient();
    await Promise.all([
      provider.applications.disable(id),
      provider.applications.update(id, { name: 'Renamed' }),
      provider.applications.rotateSecret(id),
    ]);
    expect(await provider.applications.find(id)).toMatchObject({ disabled: true, name: 'Renamed' });
  });

  test('revoking more rows than fit one batch revokes them all', async () => {
    const { id: clientId } = await provider.createClient();
    for (let hundreds = 0; hundreds < 6; hundreds++) {
      await Promise.all(Array.from({ length: 100 }, () => provider.tokens.issue({ clientId, userId: 'busy' })));
    }
    expect(await provider.tokens.revokeByUser('busy')).toBe(600);
    expect(await provider.tokens.listAuthorizations({ userId: 'busy' })).toEqual([]);
  });

  test('an expiry written in one time zone is the same in another', async () => {
    const { id: clientId } = await provider.createClient();
    const token = (await provider.tokens.verify((await provider.tokens.issue({ clientId })).access_token))!;
    // Jest cannot change its own process's zone. Each child reads the expiry and writes it back.
    const script = `
      import { AccessToken, oauthEntities } from 'nestjs-oauth-toolkit';
      import { DataSource } from 'typeorm';
      const [options, digest] = JSON.parse(process.argv[1]);
      const dataSource = await new DataSource({ ...options, entities: oauthEntities() }).initialize();
      const { expiresAt } = await dataSource.manager.findOneBy(AccessToken, { digest });
      await dataSource.manager.update(AccessToken, { digest }, { expiresAt });
      console.log(expiresAt.getTime(), expiresAt.getTimezoneOffset() < 0 ? 'east' : 'west');
      await dataSource.destroy();`;
    const args = ['--input-type=module', '-e', script, JSON.stringify([provider.database.options, token.digest])];
    const readIn = async (TZ: string) =>
      (await promisify(execFile)(process.execPath, args, { env: { ...process.env, TZ } })).stdout.trim();
    expect([await readIn('Asia/Tokyo'), await readIn('America/New_York')]).toEqual([
      `${+token.expiresAt} east`,
      `${+token.expiresAt} west`,
    ]);
  });

  (dialect === 'sqlite' ? test : test.skip)(
    "on SQLite, a write outlasts the host's rollback, and cannot join its transaction",
    async () => {
      const { id: clientId } = await provider.createClient();
      let outside!: Promise<{ access_token: string }>;
      const rolledBack = provider.dataSource.transaction(async () => {
        outside = provider.tokens.issue({ clientId });
        await new Promise((resolve) => setTimeout(resolve, 50));
        throw new Error('Rolled back.');
      });
      await expect(rolledBack).rejects.toThrow('Rolled back.');
      expect(await provider.tokens.verify((await outside).access_token)).not.toBeNull();

      const inside = provider.dataSource.transaction(() => provider.tokens.issue({ clientId }));
      await expect(inside).rejects.toMatchObject({
        status: 503,
        cause: { message: expect.stringContaining('open transaction') },
      });
    },
  );
});

(dialect === 'sqlite' ? test.skip : test)(
  'with a replica that has nothing yet, every read goes to the primary',
  async () => {
    const [primary, lagging] = [await createDatabase(), await createDatabase()];
    await (await startProvider({}, { database: lagging })).close();
    const replication = { master: { url: primary.url }, slaves: [{ url: lagging.url }] };
    await (await startProvider({}, { database: primary })).close();
    const provider = await startProvider(
      {},
      { database: primary, typeorm: { url: undefined, replication, migrationsRun: false } },
    );
    try {
      const client = await provider.createClient({ ownerId: 'owner' });
      expect(await provider.dataSource.getRepository('oauth_application').count()).toBe(0);
      const { body } = await provider.refresh(client, (await provider.tokensFor(client)).refresh_token);
      expect((await provider.callApi(body.access_token)).status).toBe(200);
      expect(await provider.applications.list({ ownerId: 'owner' })).toHaveLength(1);
      expect(await provider.tokens.revokeByUser('user-1')).toBe(1);
    } finally {
      await provider.close();
      await Promise.all([primary.drop(), lagging.drop()]);
    }
  },
);

test('a closed DataSource is a 503, and never a verdict on the token', async () => {
  const provider = await startProvider();
  try {
    const client = await provider.createClient();
    const tokens = await provider.tokensFor(client);
    await provider.dataSource.destroy();
    const answers = [await provider.callApi(tokens.access_token), await provider.refresh(client, tokens.refresh_token)];
    expect(answers.map(({ status, body }) => [status, body.error])).toEqual(
      Array(2).fill([503, 'temporarily_unavailable']),
    );
  } finally {
    await provider.close();
  }
});
