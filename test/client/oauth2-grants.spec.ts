import { describe, expect, it } from '@jest/globals';
import { inspect } from 'node:util';
import { SignJWT } from 'jose';
import { OAuthProviderError } from 'nestjs-oauth-toolkit/client';
import { bearer, failsWith, mockProvider, refusal } from './mock-server.js';

describe('grants', () => {
  it('sends a password', async () => {
    const { session, received } = await mockProvider({ '/token': bearer({ team: 7 }) }, { scopes: ['a', 'b'] });
    expect(await session.password('ada', 'p&ß')).toEqual({
      accessToken: 'new',
      scopes: ['a', 'b'],
      extra: { team: 7 },
    });
    expect(received()[0]!.form).toEqual({ grant_type: 'password', username: 'ada', password: 'p&ß', scope: 'a b' });
  });

  it('sends a JWT assertion, with repeated parameters', async () => {
    const { session, received } = await mockProvider({ '/token': bearer() });
    await session.jwtBearer('a.b.c', { parameters: { resource: ['x', 'y'] } });
    expect(decodeURIComponent(received()[0]!.body)).toBe(
      'assertion=a.b.c&resource=x&resource=y&grant_type=urn:ietf:params:oauth:grant-type:jwt-bearer',
    );
  });

  it.each([
    [['a', 'b'], 'b a', undefined],
    [['a', 'b'], 'a c', { missing: ['b'], added: ['c'] }],
    [[], 'a', undefined],
  ])('compares the scopes %j with "%s"', async (scopes, scope, change) => {
    const { session } = await mockProvider({ '/token': bearer({ scope }) });
    expect((await session.clientCredentials({ scopes })).scopeChange).toEqual(change);
  });

  it.each(['mac', 'DPoP'])('refuses a %s token', async (token_type) => {
    const { session } = await mockProvider({ '/token': bearer({ token_type }) });
    await expect(session.clientCredentials()).rejects.toMatchObject(failsWith('invalid_response'));
  });

  it('lets revocation pass when only access tokens cannot be revoked', async () => {
    const { session } = await mockProvider({
      '/revoke': ({ form }) => (form.token === 'r' ? {} : refusal('unsupported_token_type')),
    });
    await expect(session.revoke({ accessToken: 'a', refreshToken: 'r' })).resolves.toBeUndefined();
    await expect(session.revoke({ accessToken: 'a' })).rejects.toMatchObject({ error: 'unsupported_token_type' });
  });
});

describe('browser flows', () => {
  it.each<Record<string, string>>([{ state: 'x' }, { code_challenge_method: 'plain' }, { max_age: 'soon' }])(
    'refuses the parameter %j',
    async (parameters) => {
      const { session } = await mockProvider();
      await expect(session.startAuthorization({ parameters })).rejects.toMatchObject(failsWith('invalid_request'));
    },
  );

  it('needs the pending authorization of this user, provider and flow', async () => {
    const { session, received } = await mockProvider({ '/token': bearer() });
    const { pending } = await session.startAuthorization();
    const foreign = (await (await mockProvider()).session.startAuthorization()).pending;
    const otherUser = (await session.startAuthorization()).pending;
    const callback = `/callback?code=c&state=${pending.state}`;
    for (const wrong of [
      undefined,
      otherUser,
      { ...foreign, state: pending.state },
      { ...pending, codeVerifier: undefined },
    ]) {
      await expect(session.finishAuthorization(callback, wrong)).rejects.toMatchObject(failsWith('invalid_callback'));
    }
    expect(received()).toEqual([]);
    expect(await session.finishAuthorization(callback, pending)).toMatchObject({ accessToken: 'new' });
  });

  it('reads an implicit response, unless the state or the flow is wrong', async () => {
    const { session } = await mockProvider();
    const callback = (state: string) => `/callback#access_token=t&token_type=bearer&scope=a&state=${state}`;
    const { url, pending } = await session.startImplicitAuthorization({ scopes: ['a', 'b'] });
    const code = (await session.startAuthorization()).pending;
    expect(new URL(url).searchParams.get('response_type')).toBe('token');
    expect(await session.finishImplicitAuthorization(callback(pending.state), pending)).toMatchObject({
      accessToken: 't',
      scopeChange: { missing: ['b'] },
    });
    await expect(session.finishImplicitAuthorization(callback('x'), pending)).rejects.toMatchObject(
      failsWith('invalid_callback'),
    );
    await expect(session.finishImplicitAuthorization(callback(code.state), code)).rejects.toMatchObject(
      failsWith('invalid_callback'),
    );
  });
});

describe('ID tokens', () => {
  const issuer = 'https://issuer.example';
  const withIdToken = async (claims: object) => {
    const jwt = new SignJWT({ iss: issuer, aud: 'app', sub: 'ada', ...claims }).setIssuedAt().setExpirationTime('1h');
    return bearer({ id_token: await jwt.setProtectedHeader({ alg: 'HS256' }).sign(new Uint8Array(32)) });
  };

  it('are refused in a fragment, which the browser could have written', async () => {
    const { session } = await mockProvider({}, { issuer });
    const { pending } = await session.startImplicitAuthorization();
    const fields = new URLSearchParams({
      ...((await withIdToken({ sub: 'admin' })).body as object),
      state: pending.state,
    });
    await expect(session.finishImplicitAuthorization(`/callback#${fields}`, pending)).rejects.toMatchObject(
      failsWith('invalid_callback'),
    );
  });

  it.each([
    [{}, true],
    [{ sub: 'bob' }, false],
    [{ aud: 'other' }, false],
    [{ iss: 'other' }, false],
  ])('checks %j on refresh', async (claims, accepted) => {
    const { session } = await mockProvider({ '/token': () => withIdToken(claims) }, { issuer });
    const outcome = session.refresh({ accessToken: 'a', refreshToken: 'r', claims: { iss: issuer, sub: 'ada' } });
    expect(
      await outcome.then(
        ({ accessToken }) => accessToken,
        ({ code }) => code,
      ),
    ).toBe(accepted ? 'new' : 'invalid_response');
  });

  it.each([
    [0, 'new'],
    [3600, 'invalid_response'],
  ])('holds a sign-in %i seconds old to max_age', async (age, result) => {
    const auth_time = Math.floor(Date.now() / 1000) - age;
    const { session } = await mockProvider(
      { '/token': ({ form }) => withIdToken({ nonce: form.code, auth_time }) },
      { issuer },
    );
    const { pending } = await session.startAuthorization({ scopes: ['openid'], parameters: { max_age: '600' } });
    const outcome = session.finishAuthorization(`/?code=${pending.nonce}&state=${pending.state}`, pending);
    expect(
      await outcome.then(
        ({ accessToken }) => accessToken,
        ({ code }) => code,
      ),
    ).toBe(result);
  });

  it('are neither asked for nor passed on without an issuer', async () => {
    const { session } = await mockProvider({ '/token': () => withIdToken({}) });
    await expect(session.startAuthorization({ scopes: ['openid'] })).rejects.toMatchObject(
      failsWith('invalid_configuration'),
    );
    expect(await session.password('ada', 'p')).toEqual({ accessToken: 'new', scopes: [], extra: {} });
  });
});

describe('what a logger would print', () => {
  it("leaves out the provider's description", async () => {
    const { session } = await mockProvider({
      '/token': { status: 400, body: { error: 'invalid_grant', error_description: 'SECRET is spent' } },
    });
    const error = await session.refresh({ accessToken: 'a', refreshToken: 'SECRET' }).catch((caught) => caught);
    expect(error).toBeInstanceOf(OAuthProviderError);
    expect(error.description).toBe('SECRET is spent');
    expect(inspect(error, { depth: null })).not.toContain('SECRET');
  });

  it('has no token or secret', async () => {
    const { session, origin } = await mockProvider(
      { '/token': { body: { access_token: 'SECRET' } } },
      { clientSecret: 'SECRET' },
    );
    const connection = session.withToken({ accessToken: 'SECRET\nx' });
    const attempts = [session.clientCredentials(), connection.fetch(origin), connection.fetch('/relative?SECRET')];
    const errors = await Promise.all(attempts.map((attempt) => attempt.catch((caught) => caught)));
    expect(errors.map(({ code }) => code)).toEqual(['invalid_response', 'invalid_request', 'invalid_request']);
    expect(inspect([errors, session, connection], { depth: null })).not.toContain('SECRET');
  });
});
