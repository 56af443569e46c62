import { describe, expect, it } from '@jest/globals';
import { OAuth1Session, type OAuth1SessionOptions } from 'nestjs-oauth-toolkit/client';
import { readSignedRequest, verifySignature } from '../../libs/oauth1/src/signing/index.js';
import { failsWith, type Received, redirect, type Route, startMock } from './mock-server.js';

const consumer = { consumerKey: 'key', consumerSecret: 'hush' };

async function start(routes: Record<string, Route> = {}, options: Partial<OAuth1SessionOptions> = {}) {
  const mock = await startMock({
    '/request': { body: 'oauth_token=rt&oauth_token_secret=rs&oauth_callback_confirmed=true' },
    '/access': { body: 'oauth_token=at&oauth_token_secret=as&user_id=7' },
    ...routes,
  });
  const { origin } = mock;
  const endpoints = {
    requestToken: `${origin}/request`,
    authorization: `${origin}/authorize`,
    accessToken: `${origin}/access`,
  };
  return { ...mock, session: new OAuth1Session({ ...consumer, endpoints, resourceOrigins: [origin], ...options }) };
}

/** The protocol parameters of a request, and whether it is signed with the given token secret. */
function signed({ method, url, headers, body }: Received, tokenSecret?: string) {
  const { protocol, baseString } = readSignedRequest({
    method,
    url: url.href,
    authorization: headers.authorization,
    contentType: headers['content-type'],
    body,
  });
  const valid = verifySignature('HMAC-SHA1', baseString, protocol.get('oauth_signature')!, {
    ...consumer,
    tokenSecret,
  });
  return { ...Object.fromEntries(protocol), valid };
}

describe('OAuth1Session', () => {
  it.each(['header', 'query', 'body'] as const)('completes the flow with parameters in the %s', async (placement) => {
    const { session, origin, received } = await start({}, { placement });
    const { url, pending } = await session.startAuthorization({
      parameters: { perms: 'read' },
      requestTokenParameters: { scope: 'a b' },
    });
    const token = await session.finishAuthorization('/callback?oauth_token=rt&oauth_verifier=v', pending);
    await session.withToken(token).fetch(`${origin}/api`, { method: 'POST', body: new URLSearchParams('a=1') });
    const [request, access, api] = received();
    expect(url).toBe(`${origin}/authorize?oauth_token=rt&perms=read`);
    expect(token).toEqual({ token: 'at', secret: 'as', extra: { user_id: '7' } });
    expect(request!.form.scope).toBe('a b');
    expect(signed(request!)).toMatchObject({ valid: true, oauth_callback: 'oob' });
    expect(signed(access!, 'rs')).toMatchObject({ valid: true, oauth_token: 'rt', oauth_verifier: 'v' });
    expect(signed(api!, 'as')).toMatchObject({ valid: true, oauth_token: 'at' });
    expect({ header: api!.headers.authorization, query: api!.url.search, body: api!.body }[placement]).toContain(
      'oauth_signature=',
    );
  });

  it.each([
    'oauth_token=other&oauth_verifier=v',
    'oauth_verifier=v',
    'oauth_token=rt',
    'oauth_token=rt&oauth_verifier=a&oauth_verifier=b',
  ])('refuses the callback %s', async (query) => {
    const { session, received } = await start();
    const { pending } = await session.startAuthorization();
    await expect(session.finishAuthorization(`/?${query}`, pending)).rejects.toMatchObject(
      failsWith('invalid_callback'),
    );
    expect(received('/access')).toEqual([]);
  });

  it("refuses a missing pending authorization, or another provider's", async () => {
    const { session } = await start();
    for (const pending of [undefined, (await (await start()).session.startAuthorization()).pending]) {
      await expect(session.finishWithVerifier('v', pending)).rejects.toMatchObject(failsWith('invalid_callback'));
    }
  });

  it("reports the user's refusal", async () => {
    const { session } = await start();
    const { pending } = await session.startAuthorization();
    await expect(
      session.finishAuthorization('/?oauth_token=rt&oauth_problem=user_refused', pending),
    ).rejects.toMatchObject({ error: 'user_refused' });
  });

  it.each([
    [{ body: 'oauth_token=rt&oauth_token_secret=rs' }, failsWith('invalid_response')],
    [{ body: 'oauth_token=rt&oauth_callback_confirmed=true' }, failsWith('invalid_response')],
    [
      { status: 401, body: 'oauth_problem=nonce_used' },
      { error: 'nonce_used', status: 401 },
    ],
  ])('fails on the answer %j', async (reply, failure) => {
    const { session } = await start({ '/request': reply });
    await expect(session.startAuthorization()).rejects.toMatchObject(failure);
  });

  it('signs a redirect anew within the origin, and goes no further', async () => {
    const other = await startMock();
    const { session, origin, received } = await start(
      { '/a': ({ url }) => redirect(302, `/b${url.search}`), '/b': redirect(302, other.origin) },
      { placement: 'query' },
    );
    const { fetch } = session.asClient();
    expect((await fetch(`${origin}/a?x=1`)).headers.get('location')).toBe(other.origin);
    expect(signed(received('/b')[0]!).valid).toBe(true);
    await expect(fetch(other.origin)).rejects.toMatchObject(failsWith('origin_not_allowed'));
    expect(other.received()).toEqual([]);
  });

  it('refuses a request that it cannot sign, and a missing token', async () => {
    const { session, origin } = await start();
    await expect(session.asClient().fetch(`${origin}/?a=%FF`)).rejects.toMatchObject(failsWith('invalid_request'));
    expect(() => session.withToken(undefined as any)).toThrow('needs a token');
  });

  it.each<[Partial<OAuth1SessionOptions>, string]>([
    [{ consumerSecret: undefined }, 'consumerSecret'],
    [{ signatureMethod: 'RSA-SHA1' }, 'privateKey'],
    [{ signatureMethod: 'RSA-SHA1', privateKey: 'not PEM' }, 'PEM'],
    [{ resourceOrigins: ['http://api.example'] }, 'must use https'],
    [{ resourceOrigins: ['http://api.example'], allowInsecureHttp: true, signatureMethod: 'PLAINTEXT' }, 'PLAINTEXT'],
  ])('refuses the options %j', (options, message) => {
    expect(() => new OAuth1Session({ ...consumer, ...options })).toThrow(message);
  });
});
