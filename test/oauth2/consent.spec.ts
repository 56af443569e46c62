import { expect, test } from '@jest/globals';
import { pkce, REDIRECT_URI } from '../support/provider.js';
import { send } from '../support/user-agent.js';
import { sharedProvider } from './shared-provider.js';

const p = sharedProvider();

async function ask() {
  const [client, agent] = [await p.createClient({ name: '<b>Player</b>' }), p.signIn()];
  return { client, agent, page: await agent.send(p.authorizeUrl(client)) };
}

test('the page describes the request, escaped, and forbids framing', async () => {
  const { page } = await ask();
  for (const text of ['&lt;b&gt;Player', 'client.example', 'See your songs']) expect(page.text).toContain(text);
  expect(page.headers.get('content-security-policy')).toContain("frame-ancestors 'none'");
});

test('only scopes that were asked for and ticked are granted', async () => {
  const [client, agent, { verifier, challenge }] = [await p.createClient(), p.signIn(), pkce()];
  const { location } = await agent.submit(await agent.send(p.authorizeUrl(client, challenge)), {
    allow: 'true',
    scope: ['read', 'music'],
  });
  const { body } = await p.post('token', client, {
    grant_type: 'authorization_code',
    code: location!.searchParams.get('code')!,
    redirect_uri: REDIRECT_URI,
    code_verifier: verifier,
  });
  expect(body.scope).toBe('read');
});

test('denial reaches the client', async () => {
  const { agent, page } = await ask();
  expect((await agent.submit(page, { allow: 'false' })).location!.searchParams.get('error')).toBe('access_denied');
});

test("another user's form is refused", async () => {
  const { page } = await ask();
  expect((await p.signIn('victim').submit(page, { allow: 'true' })).status).toBe(403);
});

test('consent is remembered, unless forced or the scopes grow', async () => {
  const { client, agent, page } = await ask();
  await agent.submit(page, { allow: 'true' });
  expect((await agent.send(p.authorizeUrl(client))).location!.searchParams.has('code')).toBe(true);
  for (const params of [{ approval_prompt: 'force' }, { scope: 'read music' }])
    expect((await agent.send(p.authorizeUrl(client, params))).status).toBe(200);
});

test('skipAuthorization skips the page but not the login', async () => {
  const url = p.authorizeUrl(await p.createClient({ skipAuthorization: true }));
  expect((await p.signIn().send(url)).location!.searchParams.has('code')).toBe(true);
  expect((await send(url)).location!.pathname).toBe('/login');
  expect((await send(`${url}&prompt=none`)).location!.searchParams.get('error')).toBe('login_required');
});
