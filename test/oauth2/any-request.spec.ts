import fc from 'fast-check';
import { ENDPOINT_PATHS } from '../../libs/oauth/src/options/endpoints.js';
import { expect, test } from '@jest/globals';
import { basic, bearer } from '../support/provider.js';
import { UserAgent, formOf } from '../support/user-agent.js';
import { sharedProvider } from './shared-provider.js';

const p = sharedProvider({
  oidc: {},
  keys: { algorithms: ['RS256'] },
  device: {},
  par: {},
  dpop: {},
  management: {},
  jsonApi: {},
  tokenExchange: {},
  clientAssertions: {},
});
const NAMES =
  'client_id redirect_uri scope state code code_verifier code_challenge grant_type response_type response_mode refresh_token token resource prompt max_age claims nonce request_uri id_token_hint user_code client_assertion ui_locales allow __proto__'.split(
    ' ',
  );
const value = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.constantFrom(
    '',
    '\0',
    '%',
    '-1',
    '1e999',
    'null',
    '{"id_token":null}',
    'a.b.c',
    'http://[',
    'a\r\nb',
    'é'.repeat(3000),
  ),
);
const changes = fc.dictionary(fc.constantFrom(...NAMES), fc.oneof(value, fc.array(value, { maxLength: 2 })), {
  maxKeys: 2,
});

test.each(Object.values(ENDPOINT_PATHS))('no changed request to %s is a server error', async (path) => {
  const [client, signedIn] = [await p.createClient(), p.signIn('admin')];
  const { access_token, refresh_token } = await p.tokensFor(client, { scope: 'openid read' });
  const valid = {
    ...Object.fromEntries(new URL(p.authorizeUrl(client)).searchParams),
    grant_type: 'refresh_token',
    scope: 'openid read',
    refresh_token,
    token: access_token,
  };
  const headers = path === 'userinfo' ? bearer(access_token) : basic(client.id, client.secret);
  const url = path.startsWith('.well-known/oauth') ? `${p.url}/${path}` : p.endpoint(path);
  await fc.assert(
    fc.asyncProperty(changes, fc.boolean(), fc.boolean(), async (changed, isPost, hasSession) => {
      const [agent, form] = [hasSession ? signedIn : new UserAgent(), formOf({ ...valid, ...changed })];
      const answer = await (isPost
        ? agent.send(url, { method: 'POST', headers, body: form })
        : agent.send(`${url}?${form}`, { headers }));
      expect(answer.status).toBeLessThan(500);
      expect(answer.location?.href ?? '').not.toContain('server_error');
    }),
    { seed: 6749, numRuns: 25 },
  );
});
