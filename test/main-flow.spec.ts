import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import * as oidc from 'openid-client';
import { describeInBrowser, launchBrowser } from './support/browser.js';
import { type Demo, startDemo } from './support/process.js';
import { listen } from './support/server.js';
import { UserAgent } from './support/user-agent.js';

let demo: Demo;
beforeAll(async () => (demo = await startDemo()));
afterAll(() => demo.close());

/** The whole job as a client sees it. `visit` takes the user from the authorization URL to the callback. */
async function runFlow(
  clientId: string,
  authentication: oidc.ClientAuth,
  redirectUri: string,
  visit: (url: URL) => Promise<URL>,
) {
  const config = await oidc.discovery(new URL(demo.url), clientId, {}, authentication, {
    execute: [oidc.allowInsecureRequests],
  });
  const [pkceCodeVerifier, expectedState] = [oidc.randomPKCECodeVerifier(), oidc.randomState()];
  const url = oidc.buildAuthorizationUrl(config, {
    redirect_uri: redirectUri,
    scope: 'read write',
    state: expectedState,
    code_challenge: await oidc.calculatePKCECodeChallenge(pkceCodeVerifier),
    code_challenge_method: 'S256',
  });
  const first = await oidc.authorizationCodeGrant(config, await visit(url), { pkceCodeVerifier, expectedState });
  const call = (token: string) => oidc.fetchProtectedResource(config, token, new URL('/api/me', demo.url), 'GET');
  expect(await (await call(first.access_token)).json()).toMatchObject({
    user: { id: 'demo' },
    clientId,
    scopes: ['read', 'write'],
  });

  const second = await oidc.refreshTokenGrant(config, first.refresh_token!);
  expect(second.refresh_token).not.toBe(first.refresh_token);
  expect((await call(second.access_token)).status).toBe(200);

  await oidc.tokenRevocation(config, second.refresh_token!);
  await expect(call(second.access_token)).rejects.toMatchObject({ status: 401 });
  await expect(oidc.refreshTokenGrant(config, second.refresh_token!)).rejects.toMatchObject({ error: 'invalid_grant' });
}

describe('the demo over HTTP', () => {
  test('a public client signs the user in, calls, refreshes and revokes', () =>
    runFlow('demo-public', oidc.None(), 'http://127.0.0.1/callback', (url) =>
      new UserAgent().approve(url, { username: 'demo', password: 'demo' }),
    ));

  test.each(['https://evil.example/', '//evil.example/', '/\\evil.example', 'javascript:alert(1)'])(
    'login does not follow next=%s',
    async (next) => {
      const agent = new UserAgent();
      const answer = await agent.submit(await agent.send(`${demo.url}/login`), {
        username: 'demo',
        password: 'demo',
        next,
      });
      expect(answer.location?.href).toBe(`${demo.url}/`);
    },
  );

  test('login refuses a wrong password', async () => {
    const agent = new UserAgent();
    const answer = await agent.submit(await agent.send(`${demo.url}/login`), { username: 'demo', password: 'wrong' });
    expect([answer.status, answer.headers.get('set-cookie')]).toEqual([401, null]);
  });
});

describeInBrowser('the demo in Chromium', () => {
  let browser: Browser;
  beforeAll(async () => (browser = await launchBrowser()));
  afterAll(() => browser.close());

  async function signInAndApprove(start: (page: import('playwright-core').Page) => Promise<unknown>) {
    const page = await (await browser.newContext({ javaScriptEnabled: false })).newPage();
    await start(page);
    await page.fill('[name=username]', 'demo');
    await page.fill('[name=password]', 'demo');
    await page.click('button');
    await page.getByRole('button', { name: 'Authorize' }).click();
    await page.waitForURL(/\/callback/);
    return page;
  }

  test('a confidential client signs the user in, calls, refreshes and revokes', async () => {
    const client = await listen((_request, response) => response.end('Back at the client'));
    try {
      await runFlow('demo-web', oidc.ClientSecretBasic('demo-secret'), `${client.url}/callback`, async (url) => {
        return new URL((await signInAndApprove((page) => page.goto(url.href))).url());
      });
    } finally {
      await client.close();
    }
  });

  test('the home page walks a newcomer to an API call', async () => {
    const result = await signInAndApprove(async (page) => {
      await page.goto(demo.url);
      await page.getByRole('link', { name: 'Start the flow' }).click();
    });
    expect(await result.textContent('#songs')).toMatch(/^200 .*Greensleeves/);
  });
});
