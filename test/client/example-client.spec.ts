import { afterAll, beforeAll, expect, test } from '@jest/globals';
import type { Browser } from 'playwright-core';
import { describeInBrowser, launchBrowser } from '../support/browser.js';
import { type Demo, freePort, type ServerProcess, startDemo, startProcess } from '../support/process.js';

describeInBrowser('the example client in Chromium', () => {
  let demo: Demo;
  let client: ServerProcess;
  let browser: Browser;
  let url: string;
  beforeAll(async () => {
    demo = await startDemo();
    const PORT = String(await freePort());
    url = `http://127.0.0.1:${PORT}`;
    client = await startProcess(
      process.execPath,
      ['dist/esm/apps/example-client/src/main.js'],
      { PORT, ISSUER: demo.url },
      url,
    );
    browser = await launchBrowser();
  }, 120_000);
  afterAll(() => Promise.all([browser?.close(), client?.stop(), demo?.close()]));

  async function answerAs(user: string, button: string) {
    const page = await browser.newPage();
    await page.goto(url);
    await page.getByRole('link', { name: 'Sign in with the demo' }).click();
    await page.fill('[name=username]', user);
    await page.fill('[name=password]', user);
    await page.click('button');
    await page.getByRole('button', { name: button }).click();
    return page;
  }

  test('signs a user in through the demo and shows their profile', async () => {
    const page = await answerAs('demo', 'Authorize');
    expect(await page.textContent('#profile')).toBe('Signed in as Demo User (demo@example.com)');
    expect(page.url()).toBe(`${url}/`);
  });

  test('leaves a user who cancels signed out', async () => {
    const page = await answerAs('admin', 'Cancel');
    expect(await page.textContent('[role=alert]')).toContain('access_denied');
    await page.goto(url);
    expect(await page.locator('#profile').count()).toBe(0);
  });

  test('refuses a callback that it did not start', async () => {
    expect((await fetch(`${url}/callback?code=a&state=b`)).status).toBe(400);
  });
});
