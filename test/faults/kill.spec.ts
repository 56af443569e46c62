import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { dialect } from '../support/database.js';
import { startProvider, type TestProvider } from '../support/provider.js';
import { callApi, OPTIONS, post, refresh, type Replica, startReplica } from './cluster.js';

const KILLS = 3;
const CHAINS = 12;
const ANSWERS_BEFORE_KILL = 300;

(dialect === 'sqlite' ? describe.skip : describe)('SIGKILL under load', () => {
  let control: TestProvider;
  let survivor: Replica;
  beforeAll(async () => {
    control = await startProvider(OPTIONS);
    survivor = await startReplica(control);
  });
  afterAll(async () => {
    await survivor.stop();
    await control.close();
  });

  test.each(Array.from({ length: KILLS }, (_, index) => index + 1))(
    'loses nothing that was acknowledged (%i)',
    async () => {
      const client = await control.createClient();
      const newFamily = () => control.tokens.issue({ clientId: client.id, userId: 'user-1', refreshToken: true });
      const chains = await Promise.all(Array.from({ length: CHAINS }, async () => (await newFamily()).refresh_token!));
      const victim = await startReplica(control);
      const [received, revoked] = [[] as string[], [] as string[]];
      let killed: Promise<void> | undefined;

      /** Repeats a step until the kill breaks its connection. */
      const repeat = async (step: () => Promise<void>) => {
        for (let turn = 0; turn < 10_000; turn++) {
          try {
            await step();
          } catch (error) {
            if (killed && (error as Error).name === 'TypeError') return;
            throw error;
          }
          if (received.length >= ANSWERS_BEFORE_KILL) killed ??= victim.stop('SIGKILL');
        }
        throw new Error('The replica outlived its kill.');
      };
      const issue = async () => {
        const { status, body } = await post(victim.url, 'token', client, { grant_type: 'client_credentials' });
        expect(status).toBe(200);
        received.push(body.access_token);
      };
      const rotate = (index: number) => async () => {
        const { status, body } = await refresh(victim.url, client, chains[index]!);
        expect(status).toBe(200);
        received.push(body.access_token);
        chains[index] = body.refresh_token;
      };
      const revoke = async () => {
        const { access_token, refresh_token } = await newFamily();
        expect((await post(victim.url, 'revoke_token', client, { token: refresh_token })).status).toBe(200);
        revoked.push(access_token);
      };
      try {
        await Promise.all(
          [...chains.map((_, index) => rotate(index)), issue, issue, issue, issue, revoke, revoke].map(repeat),
        );
      } finally {
        await (killed ?? victim.stop('SIGKILL'));
      }

      // Each chain ended in a refresh that got no answer, whether or not it had been committed.
      for (const token of chains) {
        const retried = await refresh(survivor.url, client, token);
        expect(retried.status).toBe(200);
        expect((await refresh(survivor.url, client, retried.body.refresh_token)).status).toBe(200);
      }
      expect(revoked.length).toBeGreaterThan(0);
      for (const token of revoked) expect((await callApi(survivor.url, token)).status).toBe(401);
      for (const token of received) expect((await callApi(survivor.url, token)).status).toBe(200);
    },
  );
});
