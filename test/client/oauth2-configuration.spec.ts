import { describe, expect, it } from '@jest/globals';
import { OAuth2Session, type OAuth2SessionOptions } from 'nestjs-oauth-toolkit/client';
import { failsWith, type Route, startMock } from './mock-server.js';

const OIDC = '/.well-known/openid-configuration';
const create = (options: Partial<OAuth2SessionOptions>) =>
  new OAuth2Session({ clientId: 'app', redirectUri: 'https://app.example/callback', ...options });
const metadata = (issuer: string, fields: object = {}) => ({
  body: { issuer, authorization_endpoint: `${issuer}/authorize`, ...fields },
});

describe('options', () => {
  it.each(['https://id.example', 'http://localhost:3000', 'http://127.0.0.1', 'http://[::1]'])(
    'take the issuer %s',
    (issuer) => {
      expect(() => create({ issuer })).not.toThrow();
    },
  );

  it.each<[Partial<OAuth2SessionOptions>, string]>([
    [{ issuer: 'http://id.example' }, 'must use https'],
    [{ issuer: 'http://127.0.0.1.id.example' }, 'must use https'],
    [{ issuer: 'ftp://id.example', allowInsecureHttp: true }, 'must use https'],
    [{ endpoints: { token: 'http://id.example/token' } }, 'must use https'],
    [{ resourceOrigins: ['http://api.example'] }, 'must use https'],
    [{ resourceOrigins: ['https://api.example/v1'] }, 'has no path'],
    [{ issuer: 'https://a:b@id.example' }, 'user name'],
    [{ issuer: undefined }, 'issuer or endpoints'],
    [{ clientId: '' }, 'clientId'],
    [{ clientSecret: '' }, 'clientSecret'],
    [{ timeoutSeconds: 0 }, 'timeoutSeconds'],
  ])('refuse %j', (options, message) => {
    expect(() => create({ issuer: 'https://id.example', ...options })).toThrow(message);
  });

  it('allow plain http when asked to', async () => {
    const session = create({ endpoints: { authorization: 'http://id.example/a?t=1' }, allowInsecureHttp: true });
    expect((await session.startAuthorization()).url).toContain('http://id.example/a?t=1&response_type=code');
    await expect(session.clientCredentials()).rejects.toThrow('no token endpoint');
  });
});

describe('discovery', () => {
  it('falls back to RFC 8414, once for all calls', async () => {
    const { origin, received } = await startMock({
      '/.well-known/oauth-authorization-server/t': ({ url }) => metadata(`${url.origin}/t`),
    });
    const session = create({ issuer: `${origin}/t` });
    await Promise.all([session.startAuthorization(), session.startAuthorization()]);
    expect((await session.startAuthorization()).url).toContain(`${origin}/t/authorize?`);
    expect(received()).toHaveLength(2);
  });

  it('is tried again after a failure', async () => {
    const { origin } = await startMock({
      [OIDC]: ({ url }, count) => (count === 1 ? { status: 503 } : metadata(url.origin)),
    });
    const session = create({ issuer: origin });
    await expect(session.startAuthorization()).rejects.toMatchObject(failsWith('provider_error'));
    expect((await session.startAuthorization()).url).toContain('/authorize?');
  });

  it.each<[string, Route, string]>([
    ['another issuer', ({ url }) => metadata(`${url.origin}/other`), 'invalid_response'],
    ['an issuer that is no URL', () => metadata('other'), 'invalid_response'],
    ['a page that is not JSON', { body: '<html>' }, 'invalid_response'],
    [
      'a plain http endpoint',
      ({ url }) => metadata(url.origin, { authorization_endpoint: 'http://id.example/a' }),
      'insecure_url',
    ],
  ])('refuses %s', async (_what, route, code) => {
    const { origin } = await startMock({ [OIDC]: route });
    await expect(create({ issuer: origin }).startAuthorization()).rejects.toMatchObject(failsWith(code));
  });
});
