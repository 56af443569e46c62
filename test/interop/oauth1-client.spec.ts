import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { spawn } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { OAuth1Session, type OAuth1SessionOptions } from 'nestjs-oauth-toolkit/client';

const METHODS = ['HMAC-SHA1', 'HMAC-SHA256', 'RSA-SHA1', 'PLAINTEXT'] as const;
const AWKWARD = "a=2&a=1&a=1&empty=&list%5B%5D=x&map%5Bk%5D=y&n%C3%A4me=%F0%9F%98%80&marks=!*'()~%2B+%26%3D";
const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 });
let origin: string;
let stop: () => Promise<unknown>;

beforeAll(async () => {
  const script = fileURLToPath(new URL('oauth1_server.py', import.meta.url));
  const publicKey = rsa.publicKey.export({ type: 'spki', format: 'pem' }).toString();
  const server = spawn('/usr/bin/python3', [script, publicKey], { stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(server, 'exit');
  stop = () => {
    server.stdin.end();
    return exited;
  };
  const failed = exited.then(() => Promise.reject(new Error('The server needs python3-oauthlib.')));
  [origin] = await Promise.race([once(createInterface(server.stdout), 'line'), failed]);
});
afterAll(() => stop());

function sessionWith(options: Partial<OAuth1SessionOptions> = {}) {
  return new OAuth1Session({
    consumerKey: 'interopconsumerkey0001',
    consumerSecret: 's3cret &=+é',
    privateKey: rsa.privateKey.export({ type: 'pkcs8', format: 'pem' }).toString(),
    endpoints: {
      requestToken: `${origin}/request_token`,
      authorization: `${origin}/authorize`,
      accessToken: `${origin}/access_token`,
    },
    callbackUrl: `${origin}/callback?from=test`,
    resourceOrigins: [origin],
    ...options,
  });
}

async function authorize(session: OAuth1Session) {
  const { url, pending } = await session.startAuthorization();
  const approval = await fetch(url, { redirect: 'manual' });
  return session.finishAuthorization(approval.headers.get('location')!, pending);
}

describe.each(METHODS)('OAuth1Session against oauthlib, with %s', (signatureMethod) => {
  it.each(['header', 'query', 'body'] as const)(
    'completes the flow and signs awkward parameters in the %s',
    async (placement) => {
      // Outside the header oauthlib decodes oauth_signature twice, so there a PLAINTEXT secret must need no escaping.
      const decodedTwice = signatureMethod === 'PLAINTEXT' && placement !== 'header';
      const consumer = decodedTwice ? { consumerKey: 'interopconsumerkey0002', consumerSecret: 's3cret' } : {};
      const session = sessionWith({ signatureMethod, placement, ...consumer });
      const token = await authorize(session);
      const api = session.withToken(token);
      const read = await api.fetch(`${origin}/r%20v/X?${AWKWARD}`);
      const written = await api.fetch(`${origin}/api?a=3`, { method: 'POST', body: new URLSearchParams(AWKWARD) });
      expect([read.status, written.status]).toEqual([200, 200]);
      expect(await written.json()).toMatchObject({ token: token.token });
    },
  );

  it('is refused with the wrong key', async () => {
    const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
    const session = sessionWith({ signatureMethod, consumerSecret: 'wrong', privateKey });
    await expect(session.startAuthorization()).rejects.toMatchObject({ code: 'provider_error', status: 401 });
  });
});

describe('OAuth1Session against oauthlib', () => {
  it('takes the right out-of-band verifier, once', async () => {
    const session = sessionWith({ callbackUrl: undefined });
    const { url, pending } = await session.startAuthorization();
    const verifier = new URLSearchParams(await (await fetch(url)).text()).get('oauth_verifier')!;
    await expect(session.finishWithVerifier('x'.repeat(30), pending)).rejects.toMatchObject({ status: 401 });
    const token = await session.finishWithVerifier(verifier, pending);
    expect((await session.withToken(token).fetch(`${origin}/api`)).status).toBe(200);
    expect((await session.withToken({ ...token, secret: 'wrong' }).fetch(`${origin}/api`)).status).toBe(401);
    await expect(session.finishWithVerifier(verifier, pending)).rejects.toMatchObject({ status: 401 });
  });

  it.each([
    ['photos', 200],
    [undefined, 401],
  ])('asks for the realm %s', async (realm, status) => {
    const session = sessionWith({ realm });
    expect((await session.withToken(await authorize(session)).fetch(`${origin}/photos`)).status).toBe(status);
  });

  it.each([true, false])('signs JSON without a token, with bodyHash %s', async (bodyHash) => {
    const init = { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: '{"name": "é"}' };
    const response = await sessionWith({ bodyHash }).asClient().fetch(`${origin}/signature_only`, init);
    expect(await response.json()).toEqual({ token: null, bodyHashMatches: bodyHash });
  });
});
