import { afterAll, beforeAll, describe, expect, it, jest } from '@jest/globals';
import { OAuth2Session, type OAuth2SessionOptions, type OAuth2Token } from 'nestjs-oauth-toolkit/client';
import { failsWith } from './mock-server.js';
import { approve, CLIENT_SECRET, startOidcProvider } from './oidc-provider.js';

let provider: Awaited<ReturnType<typeof startOidcProvider>>;
let session: OAuth2Session;

function sessionWith(options: Partial<OAuth2SessionOptions> = {}) {
  const { issuer, redirectUri } = provider;
  return new OAuth2Session({
    issuer,
    redirectUri,
    clientId: 'client_secret_basic',
    clientSecret: CLIENT_SECRET,
    scopes: ['openid'],
    resourceOrigins: [issuer],
    ...options,
  });
}

async function authorize(user = 'ada', client = session) {
  const { url, pending } = await client.startAuthorization();
  return { callback: new URL(await approve(url, user)), pending };
}

async function signIn(user: string, client = session) {
  const { callback, pending } = await authorize(user, client);
  return client.finishAuthorization(callback.pathname + callback.search, JSON.parse(JSON.stringify(pending)));
}

const profile = async (token: OAuth2Token) => (await session.withToken(token).fetch(`${provider.issuer}/me`)).json();

beforeAll(async () => {
  // oidc-provider announces each development default that it uses.
  for (const level of ['warn', 'info'] as const) jest.spyOn(console, level).mockImplementation(() => {});
  provider = await startOidcProvider();
  session = sessionWith();
});
afterAll(() => provider.stop());

describe('OAuth2Session against oidc-provider', () => {
  it.each(['client_secret_basic', 'client_secret_post', 'none'] as const)('signs a user in with %s', async (method) => {
    const token = await signIn('ada', sessionWith({ clientId: method, clientAuthentication: method }));
    expect(token).toMatchObject({ scopes: ['openid'], claims: { sub: 'ada', iss: provider.issuer } });
    expect(token.scopeChange).toBeUndefined();
    expect(await profile(token)).toEqual({ sub: 'ada' });
  });

  it('works from explicit endpoints', async () => {
    const endpoints = { authorization: `${provider.issuer}/auth`, token: `${provider.issuer}/token` };
    expect((await signIn('ada', sessionWith({ endpoints }))).claims?.sub).toBe('ada');
  });

  it('keeps the users of one session apart while they refresh', async () => {
    const tokens = await Promise.all([signIn('ada'), signIn('bob')]);
    const profiles = await Promise.all([...tokens, ...tokens].map((token) => profile({ ...token, expiresAt: 0 })));
    expect(profiles).toEqual([{ sub: 'ada' }, { sub: 'bob' }, { sub: 'ada' }, { sub: 'bob' }]);
  });

  it('does not replay a rotated refresh token for a late copy', async () => {
    const stale = { ...(await signIn('ada')), expiresAt: 0 };
    const fresh = await session.refresh(stale);
    expect(fresh.refreshToken).not.toBe(stale.refreshToken);
    expect(await profile(stale)).toEqual({ sub: 'ada' });
    expect(await profile(await session.refresh(fresh))).toEqual({ sub: 'ada' });
    await expect(sessionWith().refresh(stale)).rejects.toMatchObject({ error: 'invalid_grant' });
  });

  it('reports a scope that was not granted', async () => {
    const token = await signIn('ada', sessionWith({ scopes: ['openid', 'unknown'] }));
    expect(token.scopeChange).toEqual({ missing: ['unknown'], added: [] });
  });

  it.each([
    ['state', 'other'],
    ['state', ''],
    ['iss', 'other'],
    ['iss', ''],
    ['code', ''],
  ])('refuses a callback whose %s is "%s"', async (name, value) => {
    const { callback, pending } = await authorize();
    callback.searchParams.set(name, value);
    await expect(session.finishAuthorization(callback, pending)).rejects.toMatchObject(failsWith('invalid_callback'));
  });

  it.each([
    [{ nonce: 'other' }, { code: 'invalid_response' }],
    [{ codeVerifier: 'x'.repeat(43) }, { error: 'invalid_grant', status: 400 }],
  ])('fails when the pending authorization has %j', async (change, failure) => {
    const { callback, pending } = await authorize();
    await expect(session.finishAuthorization(callback, { ...pending, ...change })).rejects.toMatchObject(failure);
  });

  it('reports an error that comes through the browser', async () => {
    const { url, pending } = await session.startAuthorization({ parameters: { prompt: 'none' } });
    await expect(session.finishAuthorization(await approve(url, 'ada'), pending)).rejects.toMatchObject({
      error: 'login_required',
      status: undefined,
    });
  });

  it('gets a token by client credentials, with the right secret only', async () => {
    expect((await session.clientCredentials({ scopes: [] })).expiresAt).toBeGreaterThan(Date.now());
    await expect(sessionWith({ clientSecret: 'wrong' }).clientCredentials()).rejects.toMatchObject({
      error: 'invalid_client',
      status: 401,
    });
  });

  it('completes the device flow', async () => {
    const device = await session.startDeviceAuthorization();
    const [token] = await Promise.all([
      session.finishDeviceAuthorization({ ...device, intervalSeconds: 0.05 }),
      approve(device.verificationUriComplete!, 'ada'),
    ]);
    expect(await profile(token)).toEqual({ sub: 'ada' });
  });

  it('revokes both tokens', async () => {
    const token = await signIn('ada');
    await session.revoke(token);
    expect(await profile({ accessToken: token.accessToken })).toMatchObject({ error: 'invalid_token' });
    await expect(session.refresh(token)).rejects.toMatchObject({ error: 'invalid_grant' });
  });
});
