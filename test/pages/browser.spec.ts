import { afterAll, beforeAll, expect, test } from '@jest/globals';
import axe from 'axe-core';
import type { Browser, Page } from 'playwright-core';
import { describeInBrowser, launchBrowser } from '../support/browser.js';
import { REDIRECT_URI, startProvider, type TestProvider } from '../support/provider.js';

const HOSTILE = `"><img id=injected src=x>${'W'.repeat(200)}`;

describeInBrowser('the built-in pages', () => {
  let provider: TestProvider;
  let browser: Browser;
  let page: Page;
  beforeAll(async () => {
    [provider, browser] = await Promise.all([
      startProvider({ management: {}, device: {}, oidc: {}, keys: { algorithms: ['RS256'] } }),
      launchBrowser(),
    ]);
    page = await browser.newPage({ viewport: { width: 360, height: 740 } });
    const value = /=([^;]+)/.exec(provider.users.signIn('admin'))![1]!;
    await page.context().addCookies([{ name: 'session', value, url: provider.url }]);
  });
  afterAll(async () => {
    await browser?.close();
    await provider?.close();
  });

  /** Accessible in both schemes, no wider than a phone, and with nothing injected. */
  async function inspect(url?: string) {
    if (url) await page.goto(url);
    await page.waitForLoadState();
    await page.evaluate(axe.source);
    for (const colorScheme of ['light', 'dark'] as const) {
      await page.emulateMedia({ colorScheme });
      const { violations } = await page.evaluate<axe.AxeResults>("axe.run({ resultTypes: ['violations'] })");
      expect(
        violations
          .filter(({ impact }) => impact === 'serious' || impact === 'critical')
          .map(({ id }) => `${id} at ${page.url()}`),
      ).toEqual([]);
    }
    expect(await page.evaluate('[document.documentElement.scrollWidth, document.querySelector("#injected")]')).toEqual([
      360,
      null,
    ]);
  }

  test('a developer registers an application', async () => {
    await inspect(provider.endpoint('applications/register'));
    await page.fill('#name', HOSTILE);
    await page.check('[value=custom]');
    await page.click('button.primary');
    await page.waitForSelector('.problem');
    await inspect();
    await page.fill('#redirect_uris', REDIRECT_URI);
    await page.click('button.primary');
    await page.waitForSelector('#client_secret');
    await inspect();
    expect(await page.textContent('h1')).toBe(HOSTILE);
  }, 180_000);

  test('the lists and a confirmation', async () => {
    const client = await provider.createClient({ name: HOSTILE, ownerId: 'admin' });
    await provider.tokensFor(client, {}, provider.signIn('admin'));
    for (const path of [
      'applications',
      'authorized_tokens',
      'admin',
      'admin/authorizations',
      `applications/${client.application.id}/delete`,
    ])
      await inspect(provider.endpoint(path));
  }, 180_000);

  test('consent, error, device and logout', async () => {
    const client = await provider.createClient({
      name: HOSTILE,
      verified: false,
      grantTypes: ['authorization_code', 'urn:ietf:params:oauth:grant-type:device_code'],
    });
    const { body } = await provider.post('device-authorization', client, {});
    for (const url of [provider.authorizeUrl(client), provider.authorizeUrl({ id: HOSTILE }), body.verification_uri])
      await inspect(url);
    for (const url of [body.verification_uri_complete, provider.endpoint('logout')]) {
      await inspect(url);
      await page.click('button.primary');
      await page.waitForSelector('form', { state: 'detached' });
      await inspect();
    }
  }, 180_000);
});
