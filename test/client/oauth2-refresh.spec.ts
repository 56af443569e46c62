import { describe, expect, it, jest } from '@jest/globals';
import type { OAuth2Token } from 'nestjs-oauth-toolkit/client';
import { bearer, failsWith, mockProvider, refusal, type Route } from './mock-server.js';

const unexpired = { accessToken: 'old', refreshToken: 'r0', scopes: ['read', 'write'] };
const expired = { ...unexpired, expiresAt: 0 };
const rotating: Route = (_request, count) =>
  bearer({ access_token: `a${count}`, refresh_token: `r${count}`, expires_in: 600 });
const refusesOld: Route = ({ headers }) => ({ status: headers.authorization === 'Bearer old' ? 401 : 200 });

describe('refreshing', () => {
  it.each([
    ['has expired', expired],
    ['is refused', unexpired],
  ])('happens once for many calls when the token %s', async (_when, token) => {
    const { session, origin, received } = await mockProvider({ '/token': rotating, '/': refusesOld });
    const onToken = jest.fn();
    const { fetch } = session.withToken(token, { onToken });
    const responses = await Promise.all(
      Array.from({ length: 10 }, () => fetch(origin, { method: 'PUT', body: 'kept' })),
    );
    expect(responses.map(({ status }) => status)).toEqual(Array(10).fill(200));
    expect(received('/').every(({ body }) => body === 'kept')).toBe(true);
    expect(received('/token').map(({ form }) => form)).toEqual([{ grant_type: 'refresh_token', refresh_token: 'r0' }]);
    expect(onToken.mock.calls).toMatchObject([[{ accessToken: 'a1', refreshToken: 'r1' }]]);
  });

  it('gives a late copy the newest token', async () => {
    const { session, received } = await mockProvider({ '/token': rotating });
    await session.refresh(await session.refresh(expired));
    expect(await session.withToken({ ...expired }).getToken()).toMatchObject({ refreshToken: 'r2' });
    expect(received()).toHaveLength(2);
  });

  it('keeps a refresh token that does not rotate, and reports a narrower scope', async () => {
    const { session } = await mockProvider({
      '/token': (_request, count) => bearer({ access_token: `a${count}`, scope: 'read' }),
    });
    const first = await session.refresh(expired);
    expect(first).toMatchObject({ refreshToken: 'r0', scopeChange: { missing: ['write'], added: [] } });
    expect(await session.refresh(first)).toMatchObject({ accessToken: 'a2', refreshToken: 'r0' });
  });

  it('copes with a provider that returns the same token', async () => {
    const { session } = await mockProvider({ '/token': bearer({ access_token: 'old' }) });
    expect(await session.refresh(expired)).toMatchObject(unexpired);
  });

  it('does not remember a failure', async () => {
    const { session } = await mockProvider({
      '/token': (_request, count) => (count === 1 ? refusal('temporarily_unavailable') : bearer()),
    });
    const connection = session.withToken(expired);
    await expect(connection.getToken()).rejects.toMatchObject({ error: 'temporarily_unavailable' });
    expect(await connection.getToken()).toMatchObject({ accessToken: 'new' });
  });

  it('uses no token before it is saved, and tries a failed save again', async () => {
    const { session, origin, received } = await mockProvider({ '/token': rotating, '/': {} });
    const onToken = jest.fn<(token: OAuth2Token) => Promise<void>>().mockRejectedValueOnce(new Error('database down'));
    const { fetch } = session.withToken(expired, { onToken });
    await expect(fetch(origin)).rejects.toThrow('database down');
    expect(received('/')).toEqual([]);
    expect((await fetch(origin)).status).toBe(200);
    expect(onToken.mock.calls.map(([token]) => token.accessToken)).toEqual(['a1', 'a1']);
  });

  it.each([
    ['invalid_token', 1],
    ['insufficient_user_authentication', 0],
  ])('follows a lasting 401 with %s %i times', async (error, refreshes) => {
    const challenge = { status: 401, headers: { 'www-authenticate': `Bearer error="${error}"` } };
    const { session, origin, received } = await mockProvider({ '/token': rotating, '/': challenge });
    expect((await session.withToken(unexpired).fetch(origin)).status).toBe(401);
    expect(received('/token')).toHaveLength(refreshes);
  });

  it('needs a refresh token', async () => {
    const { session, origin, received } = await mockProvider();
    const token = { accessToken: 'old', expiresAt: 0 };
    await expect(session.withToken(token).fetch(origin)).rejects.toMatchObject(failsWith('token_expired'));
    await expect(session.refresh(token)).rejects.toMatchObject(failsWith('token_expired'));
    expect(received()).toEqual([]);
  });
});

describe("the client's own connection", () => {
  it('gets one token, and another when that is refused', async () => {
    const { session, origin, received } = await mockProvider({
      '/token': rotating,
      '/': (_request, count) => ({ status: count === 3 ? 401 : 200 }),
    });
    const { fetch } = session.asClient({ scopes: ['read'] });
    await Promise.all([fetch(origin), fetch(origin)]);
    await fetch(origin);
    expect(received('/').map(({ headers }) => headers.authorization)).toEqual([
      'Bearer a1',
      'Bearer a1',
      'Bearer a1',
      'Bearer a2',
    ]);
    expect(received('/token')[1]!.form).toEqual({ grant_type: 'client_credentials', scope: 'read' });
  });
});
