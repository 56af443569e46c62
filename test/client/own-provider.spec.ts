import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { OAuth2Session, type OAuth2SessionOptions, type OAuth2Token } from 'nestjs-oauth-toolkit/client';
import { travel } from '../support/clock.js';
import { REDIRECT_URI, startProvider, type TestProvider } from '../support/provider.js';

const GRANT_TYPES = [
  'authorization_code',
  'refresh_token',
  'client_credentials',
  'password',
  'implicit',
  'urn:ietf:params:oauth:grant-type:device_code',
];
let provider: TestProvider;
beforeAll(async () => {
  provider = await startProvider({
    oidc: {},
    keys: { algorithms: ['RS256'] },
    device: { intervalSeconds: 1 },
    legacy: { password: true, implicit: true },
  });
});
afterAll(() => provider.close());

async function newSession(options: Partial<OAuth2SessionOptions> = {}) {
  const { id, secret } = await provider.createClient({ grantTypes: GRANT_TYPES });
  const { url } = provider;
  return new OAuth2Session({
    issuer: url,
    clientId: id,
    clientSecret: secret,
    redirectUri: REDIRECT_URI,
    scopes: ['read'],
    resourceOrigins: [url],
    ...options,
  });
}

async function signIn(session: OAuth2Session, fields: Record<string, string>) {
  const { url, pending } = await session.startAuthorization();
  const agent = provider.signIn('ann');
  return session.finishAuthorization((await agent.submit(await agent.send(url), fields)).location!, pending);
}

const userOf = async ({ accessToken }: OAuth2Token) => (await provider.callApi(accessToken)).body.user;

describe("OAuth2Session against this package's provider", () => {
  it('signs in, refreshes once for many calls, and revokes', async () => {
    const session = await newSession({ scopes: ['openid', 'read'] });
    const token = await signIn(session, { allow: 'true' });
    expect(token.claims).toMatchObject({ iss: provider.issuer, sub: 'ann' });
    travel(3601);
    const saved: OAuth2Token[] = [];
    const api = session.withToken(token, { onToken: (next) => saved.push(next) });
    const responses = await Promise.all([1, 2, 3].map(() => api.fetch(`${provider.url}/api/me`)));
    expect([responses.map(({ status }) => status), saved.length]).toEqual([[200, 200, 200], 1]);
    await session.revoke(saved[0]!);
    await expect(api.fetch(`${provider.url}/api/me`)).rejects.toMatchObject({ error: 'invalid_grant' });
  });

  it('reports a scope that the user unticked, and a refusal', async () => {
    const scopes = ['read', 'write'];
    const token = await signIn(await newSession({ scopes }), { allow: 'true', scope: 'read' });
    expect(token.scopeChange).toEqual({ missing: ['write'], added: [] });
    await expect(signIn(await newSession(), {})).rejects.toMatchObject({ error: 'access_denied' });
  });

  it('acts for itself, and is refused with a wrong secret', async () => {
    const response = await (await newSession()).asClient().fetch(`${provider.url}/api/me`);
    expect(await response.json()).toMatchObject({ user: null, scopes: ['read'] });
    await expect((await newSession({ clientSecret: 'wrong' })).clientCredentials()).rejects.toMatchObject({
      status: 401,
      error: 'invalid_client',
    });
  });

  it('runs the password and implicit flows', async () => {
    const session = await newSession();
    expect(await userOf(await session.password('bob', 'password'))).toBe('bob');
    const { url, pending } = await session.startImplicitAuthorization();
    expect(
      await userOf(await session.finishImplicitAuthorization(await provider.signIn('cy').approve(url), pending)),
    ).toBe('cy');
  });

  it('polls for a device', async () => {
    const session = await newSession();
    const device = await session.startDeviceAuthorization();
    const agent = provider.signIn('di');
    await agent.submit(await agent.send(device.verificationUriComplete!), { action: 'accept' });
    expect(await userOf(await session.finishDeviceAuthorization(device))).toBe('di');
  });
});
