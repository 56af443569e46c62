import { describe, expect, test } from '@jest/globals';
import { travel } from '../support/clock.js';
import { outcome, sharedProvider } from './shared-provider.js';

const DAY = 86_400;
const REFUSED = '400 invalid_grant';

describe.each([
  [{}, 0, '200', '200'],
  [{}, 31, REFUSED, REFUSED],
  [{ graceSeconds: 0 }, 0, REFUSED, REFUSED],
  [{ reuseDetection: false }, 31, REFUSED, '200'],
  [{ rotation: false }, 31, '200', '200'],
])('with %j, after %d seconds', (refreshToken, seconds, again, successor) => {
  const p = sharedProvider({ refreshToken });

  test(`a used token gets ${again}, and then its successor ${successor}`, async () => {
    const client = await p.createClient();
    const { refresh_token } = await p.tokensFor(client);
    const { body } = await p.refresh(client, refresh_token);
    travel(seconds);
    expect(outcome(await p.refresh(client, refresh_token))).toBe(again);
    expect(outcome(await p.refresh(client, body.refresh_token))).toBe(successor);
  });
});

describe('a refresh token', () => {
  const p = sharedProvider({ refreshToken: { absoluteLifetimeSeconds: 40 * DAY } });

  test.each([
    [[31], [REFUSED]],
    [
      [25, 14, 2],
      ['200', '200', REFUSED],
    ],
  ])('used after pauses of %j days gets %j', async (pauses, expected) => {
    const client = await p.createClient();
    let body = await p.tokensFor(client);
    for (const [index, days] of pauses.entries()) {
      travel(days * DAY);
      const answer = await p.refresh(client, body.refresh_token);
      expect(outcome(answer)).toBe(expected[index]);
      body = answer.body;
    }
  });

  test('narrows scopes for one access token, and serves its own client only', async () => {
    const client = await p.createClient();
    const { refresh_token } = await p.tokensFor(client);
    expect(outcome(await p.refresh(await p.createClient(), refresh_token))).toBe(REFUSED);
    expect(outcome(await p.refresh(client, refresh_token, { scope: 'music' }))).toBe('400 invalid_scope');
    const { body } = await p.refresh(client, refresh_token, { scope: 'read' });
    expect([body.scope, (await p.refresh(client, body.refresh_token)).body.scope]).toEqual(['read', 'read write']);
  });
});
