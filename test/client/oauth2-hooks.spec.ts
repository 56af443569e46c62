import { describe, expect, it } from '@jest/globals';
import { type OAuth2Hook, providerFixes } from 'nestjs-oauth-toolkit/client';
import { bearer, mockProvider, type Reply } from './mock-server.js';

async function outcome(reply: Reply, hooks: OAuth2Hook[]) {
  const { session } = await mockProvider({ '/token': reply }, { hooks });
  return session.clientCredentials().catch((error) => error);
}

describe('hooks', () => {
  const invalid = { code: 'invalid_response' };

  it.each<[keyof typeof providerFixes, Reply, Record<string, unknown>, Record<string, unknown>]>([
    [
      'formEncodedResponses',
      { body: 'access_token=t&token_type=bearer&expires_in=60' },
      invalid,
      { accessToken: 't', expiresAt: expect.any(Number) },
    ],
    ['missingTokenType', { body: { access_token: 't' } }, invalid, { accessToken: 't' }],
    ['commaSeparatedScopes', bearer({ scope: 'a, b,c' }), { scopes: ['a,', 'b,c'] }, { scopes: ['a', 'b', 'c'] }],
    ['errorsUnderStatus200', { body: { error: 'bad_code' } }, invalid, { error: 'bad_code' }],
  ])('%s mends what is otherwise misread', async (fix, reply, without, mended) => {
    expect(await outcome(reply, [])).toMatchObject(without);
    expect(await outcome(reply, [providerFixes[fix]])).toMatchObject(mended);
  });

  it('combine, and leave a standard answer alone', async () => {
    const all = Object.values(providerFixes);
    expect(await outcome({ body: 'error=bad_code' }, all)).toMatchObject({ error: 'bad_code' });
    expect(await outcome(bearer({ access_token: 'a=b' }), all)).toMatchObject({ accessToken: 'a=b' });
  });

  it('change requests and the authorization URL', async () => {
    const versioned: OAuth2Hook = {
      request({ url, headers }) {
        url.searchParams.set('v', '2');
        headers.set('x-key', 'k');
      },
    };
    const { session, received } = await mockProvider(
      { '/token': bearer() },
      { scopes: ['a', 'b'], hooks: [providerFixes.commaSeparatedScopes, versioned] },
    );
    await session.clientCredentials();
    expect(received()[0]).toMatchObject({ form: { scope: 'a,b' }, headers: { 'x-key': 'k' } });
    expect(Object.fromEntries(new URL((await session.startAuthorization()).url).searchParams)).toMatchObject({
      scope: 'a,b',
      v: '2',
    });
  });
});
