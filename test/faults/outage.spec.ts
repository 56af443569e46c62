import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { dialect } from '../support/database.js';
import { startProvider, type TestProvider } from '../support/provider.js';
import { send } from '../support/user-agent.js';
import { callApi, OPTIONS, post, refresh, type Replica, startReplica } from './cluster.js';
import { startDatabaseProxy } from './database-proxy.js';

(dialect === 'sqlite' ? describe.skip : describe)('the database is cut off', () => {
  let control: TestProvider;
  let proxy: Awaited<ReturnType<typeof startDatabaseProxy>>;
  let replica: Replica;
  beforeAll(async () => {
    control = await startProvider(OPTIONS);
    proxy = await startDatabaseProxy(control.database.url);
    replica = await startReplica(
      control,
      { database: { timeoutSeconds: 1 }, refreshToken: { graceSeconds: 0 } },
      { url: proxy.url, poolSize: 4 },
    );
  });
  afterAll(async () => {
    await replica.stop('SIGKILL');
    await proxy.close();
    await control.close();
  });

  // The test's own time limit is the bound: without the module's, a silent database would never be answered for.
  test.each(['refusing', 'silent'] as const)(
    'and is %s: 503 everywhere, then recovery without a restart',
    async (kind) => {
      const { url } = replica;
      const client = await control.createClient();
      const [tokens, dead] = [await control.tokensFor(client), await control.tokensFor(client)];
      await control.tokens.revoke(dead.refresh_token);
      const code = await control.codeFor(client);
      const fillPool = () =>
        Promise.all(Array.from({ length: 20 }, () => post(url, 'token', client, { grant_type: 'client_credentials' })));
      expect((await fillPool()).map(({ status }) => status)).toEqual(Array(20).fill(200));

      proxy.cut(kind);
      const attempts = [
        () => callApi(url, tokens.access_token),
        () => callApi(url, dead.access_token),
        () => refresh(url, client, tokens.refresh_token),
        () => post(url, 'token', client, code),
        () => post(url, 'token', client, { grant_type: 'client_credentials' }),
        () => post(url, 'introspect', client, { token: tokens.access_token }),
        () => post(url, 'revoke_token', client, { token: tokens.refresh_token }),
      ];
      // One after another, so that they use up every connection in the pool.
      for (const attempt of attempts) {
        const { status, body, headers } = await attempt();
        expect([status, body.error, headers.get('retry-after')]).toEqual([503, 'temporarily_unavailable', '5']);
      }
      const page = await send(control.authorizeUrl(client).replace(control.url, url));
      expect([page.status, page.location]).toEqual([503, undefined]);

      proxy.restore();
      let status = 503;
      for (let tries = 0; status === 503 && tries < 20; tries++) ({ status } = await callApi(url, tokens.access_token));
      expect(status).toBe(200);
      expect((await callApi(url, dead.access_token)).status).toBe(401);
      // With no grace, these work only if the refused attempts spent nothing.
      expect((await refresh(url, client, tokens.refresh_token)).status).toBe(200);
      expect((await post(url, 'token', client, code)).status).toBe(200);
      for (const secret of [tokens.access_token, tokens.refresh_token, client.secret])
        expect(replica.output()).not.toContain(secret);
      expect(replica.output()).toContain('A request failed');
    },
  );
});
