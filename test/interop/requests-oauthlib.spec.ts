import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { type Demo, startDemo } from '../support/process.js';

const SCRIPT = fileURLToPath(new URL('requests_oauthlib_flows.py', import.meta.url));
let demo: Demo;
beforeAll(async () => (demo = await startDemo()));
afterAll(() => demo.close());

/** Needs Debian's python3-requests-oauthlib. */
async function run(...flow: string[]) {
  return JSON.parse((await promisify(execFile)('/usr/bin/python3', [SCRIPT, demo.url, ...flow])).stdout);
}

describe('requests-oauthlib with OAuth 1.0a', () => {
  test.each([
    ['HMAC-SHA1', 'AUTH_HEADER'],
    ['HMAC-SHA1', 'QUERY'],
    ['HMAC-SHA1', 'BODY'],
    ['HMAC-SHA256', 'AUTH_HEADER'],
  ])('completes the flow with %s, and signs awkward parameters in %s', async (method, placement) => {
    const caller = { user: { id: 'demo' }, consumerKey: 'demo-consumer', realms: ['read', 'write'] };
    expect(await run('oauth1', method, placement)).toMatchObject({
      get: caller,
      post: { ...caller, body: { a: ['2', '1'], empty: '', näme: "😀 +&=!*'()~" } },
    });
  });

  test('completes the flow out of band, with a realm', async () => {
    expect(await run('oauth1_out_of_band')).toMatchObject({ user: { id: 'demo' }, realms: ['read'] });
  });

  test('is told why a request is refused', async () => {
    expect(await run('oauth1_outcomes')).toEqual({
      first: [200, null],
      replayed: [401, 'nonce_used'],
      hashed: [200, null],
      tampered: [401, 'signature_invalid'],
      forged: [401, 'signature_invalid'],
      stale: [401, 'timestamp_refused'],
      plaintext: [400, 'signature_method_rejected'],
    });
  });
});

describe('requests-oauthlib with OAuth 2', () => {
  test('signs the user in, refreshes, calls and revokes', async () => {
    expect(await run('oauth2_code')).toMatchObject({
      rotated: true,
      me: { user: { id: 'demo' }, scopes: ['read', 'write'] },
      callAfterRevocation: 401,
      refreshAfterRevocation: 'invalid_grant',
    });
  });

  test('gets a token for the client itself', async () => {
    expect(await run('oauth2_client_credentials')).toMatchObject({ user: null, clientId: 'demo-web' });
  });
});
