import { afterAll, beforeAll, expect, test } from '@jest/globals';
import helmet from 'helmet';
import type { Browser } from 'playwright-core';
import { sharedProvider } from '../support/shared-provider.js';
import { describeInBrowser, launchBrowser } from '../support/browser.js';
import { listen } from '../support/server.js';

describeInBrowser('a host with helmet()', () => {
  const p = sharedProvider({}, { configure: (app) => app.use(helmet()) });
  let browser: Browser;
  let site: Awaited<ReturnType<typeof listen>>;
  beforeAll(async () => {
    site = await listen((_request, response) => response.setHeader('content-type', 'text/html').end('<p>Client</p>'));
    browser = await launchBrowser();
  });
  afterAll(() => Promise.all([browser?.close(), site?.close()]));

  async function request() {
    const redirect_uri = `${site.url}/callback`;
    return p.authorizeUrl(await p.createClient({ redirectUris: [redirect_uri] }), { redirect_uri });
  }

  test.each([false, true])('login leads to the client (consent remembered: %s)', async (isRemembered) => {
    const [url, page] = [await request(), await browser.newPage()];
    if (isRemembered) await p.signIn().approve(url);
    await page.goto(url);
    await page.fill('[name=username]', 'user-1');
    await page.click('button');
    if (!isRemembered) await page.click('button[name=allow][value=true]');
    await page.waitForURL(`${site.url}/callback?*`);
    expect(new URL(page.url()).searchParams.has('code')).toBe(true);
  });

  test('the consent page cannot be framed', async () => {
    const [url, page] = [await request(), await browser.newPage()];
    await page
      .context()
      .addCookies([{ name: 'session', value: p.users.signIn('user-1').split(/[=;]/)[1]!, url: p.url }]);
    await page.goto(url);
    expect(await page.locator('button[name=allow]').count()).toBe(1);
    await page.goto(site.url);
    await page.setContent(`<iframe src="${url.replaceAll('&', '&amp;')}"></iframe>`);
    expect(page.frames()).toHaveLength(2);
    expect(await page.frameLocator('iframe').locator('button[name=allow]').count()).toBe(0);
  });

  test("a signed-in user's popup keeps its opener", async () => {
    const page = await browser.newPage();
    await page
      .context()
      .addCookies([{ name: 'session', value: p.users.signIn('user-1').split(/[=;]/)[1]!, url: p.url }]);
    await page.goto(site.url);
    const [popup] = await Promise.all([
      page.waitForEvent('popup'),
      page.evaluate(`void open(${JSON.stringify(await request())})`),
    ]);
    await popup.click('button[name=allow][value=true]');
    await popup.waitForURL(`${site.url}/callback?*`);
    expect(await popup.evaluate('opener !== null')).toBe(true);
  });
});
