import { describe, expect, it } from '@jest/globals';
import { close, failsWith, mockProvider, neverAnswers, redirect, startMock } from './mock-server.js';

const token = { accessToken: 'a+b' };
const post = () => ({ method: 'POST', body: new URLSearchParams({ x: '1' }) });

describe('placement of the token', () => {
  it.each([
    ['header', 'Bearer a+b', '?q=a%20b', 'x=1'],
    ['query', undefined, '?q=a%20b&access_token=a%2Bb', 'x=1'],
    ['body', undefined, '?q=a%20b', 'x=1&access_token=a%2Bb'],
  ] as const)('is the %s alone', async (placement, ...expected) => {
    const { session, origin, received } = await mockProvider({}, { placement });
    await session.withToken(token).fetch(new Request(`${origin}/api?q=a%20b`, post()));
    expect(received().map(({ headers, url, body }) => [headers.authorization, url.search, body])).toEqual([expected]);
  });

  it('falls back to the header when there is no form to carry it', async () => {
    const { session, origin, received } = await mockProvider({}, { placement: 'body' });
    await session.withToken(token).fetch(origin, { method: 'POST', body: '{}' });
    expect(received()[0]).toMatchObject({ body: '{}', headers: { authorization: 'Bearer a+b' } });
  });
});

describe('origins', () => {
  it('refuses one that is not listed, and lists none by default', async () => {
    const other = await startMock();
    const listed = await mockProvider();
    const unlisted = await mockProvider({}, { resourceOrigins: undefined });
    await expect(listed.session.withToken(token).fetch(other.origin)).rejects.toMatchObject(
      failsWith('origin_not_allowed'),
    );
    await expect(unlisted.session.withToken(token).fetch(unlisted.origin)).rejects.toMatchObject(
      failsWith('origin_not_allowed'),
    );
    expect([...other.received(), ...unlisted.received()]).toEqual([]);
  });

  it.each(['header', 'query', 'body'] as const)('returns a redirect to another one (%s)', async (placement) => {
    const other = await startMock();
    const { session, origin } = await mockProvider(
      { '/api': ({ url }) => redirect(307, other.origin + url.search) },
      { placement },
    );
    expect((await session.withToken(token).fetch(`${origin}/api`, post())).status).toBe(307);
    expect(other.received()).toEqual([]);
  });

  it('follows no redirect from the token endpoint', async () => {
    const { session, received } = await mockProvider({ '/token': redirect(307, '/elsewhere') });
    await expect(session.clientCredentials()).rejects.toMatchObject({ status: 307 });
    expect(received('/elsewhere')).toEqual([]);
  });
});

describe('redirects within the origin', () => {
  it.each([
    [307, 'POST', 'x=1'],
    [302, 'GET', ''],
    [303, 'GET', ''],
  ])('follows %i with %s, and one copy of the token', async (status, method, body) => {
    const { session, origin, received } = await mockProvider(
      { '/old': ({ url }) => redirect(status, `/new${url.search}`) },
      { placement: 'query' },
    );
    await session.withToken(token).fetch(`${origin}/old`, post());
    expect(received('/new')).toMatchObject([{ method, body }]);
    expect(received('/new')[0]!.url.search).toBe('?access_token=a%2Bb');
  });

  it('obeys the redirect option and ends a loop', async () => {
    const { session, origin, received } = await mockProvider({ '/': redirect(302, '/') });
    const { fetch } = session.withToken(token);
    expect((await fetch(origin, { redirect: 'manual' })).status).toBe(302);
    await expect(fetch(origin, { redirect: 'error' })).rejects.toMatchObject(failsWith('too_many_redirects'));
    expect(received()).toHaveLength(2);
    await expect(fetch(origin)).rejects.toMatchObject(failsWith('too_many_redirects'));
  });
});

describe('failures', () => {
  it('gives up on a server that never answers', async () => {
    const { session, origin } = await mockProvider(
      { '/token': neverAnswers, '/': neverAnswers },
      { timeoutSeconds: 0.02 },
    );
    await expect(session.clientCredentials()).rejects.toMatchObject(failsWith('timeout'));
    await expect(session.withToken(token).fetch(origin)).rejects.toMatchObject(failsWith('timeout'));
  });

  it("rejects with the reason of the caller's signal", async () => {
    const caller = new AbortController();
    const reason = new Error('no longer needed');
    const { session, origin, server } = await mockProvider({ '/': neverAnswers });
    server.on('request', () => caller.abort(reason));
    await expect(session.withToken(token).fetch(origin, { signal: caller.signal })).rejects.toBe(reason);
  });

  it('reports a broken connection', async () => {
    const { session, server } = await mockProvider({ '/token': neverAnswers });
    server.on('request', () => close(server));
    await expect(session.clientCredentials()).rejects.toMatchObject(failsWith('network_error'));
  });

  it('stops reading an oversized answer', async () => {
    const { session } = await mockProvider({ '/token': { body: ' '.repeat(2 * 1024 * 1024) } });
    await expect(session.clientCredentials()).rejects.toThrow('too large');
  });

  it('makes no connection without a token', async () => {
    const { session } = await mockProvider();
    expect(() => session.withToken(undefined as any)).toThrow('needs a token');
  });
});
