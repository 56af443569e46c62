import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { html } from 'nestjs-oauth-toolkit';
import { startProvider, type TestProvider } from '../support/provider.js';

let provider: TestProvider;
beforeAll(async () => {
  provider = await startProvider({
    management: {},
    pages: {
      layout: ({ body }) => html`<div id="host">${body}</div>`,
      templates: {
        applicationList: ({ applications }) => html`<p>${applications.map(({ name }) => name)}</p>`,
        error: ({ status }) => `Whole document ${status}`,
      },
      texts: ([locale]) => (locale === 'de' ? { allow: '<Erlauben>' } : undefined),
    },
  });
});
afterAll(() => provider.close());

test('a template goes into the layout with its values escaped, and a string is the whole document', async () => {
  await provider.createClient({ name: '<b>', ownerId: 'user-1' });
  expect((await provider.signIn().send(provider.endpoint('applications'))).text).toBe(
    '<div id="host"><p>&lt;b&gt;</p></div>',
  );
  expect((await provider.signIn().send(provider.endpoint('admin'))).text).toBe('Whole document 403');
});

test.each([
  ['de', 'en', '&lt;Erlauben&gt;'],
  [undefined, 'de;q=0.9', '&lt;Erlauben&gt;'],
  ['fr', 'de', 'Authorize'],
])('ui_locales %s with Accept-Language %s', async (ui_locales, language, label) => {
  const url = provider.authorizeUrl(await provider.createClient(), { ui_locales });
  const { text } = await provider.signIn().send(url, { headers: { 'accept-language': language } });
  expect(text).toContain(`>${label}</button>`);
  expect(text).toContain('>Cancel</button>');
});

test.each([{ templates: { consnet: () => '' } }, { texts: { consnet: 'x' } }])(
  'an unknown name stops the boot',
  async (pages: any) => {
    // A connection that is still opening when the boot fails would never be closed.
    const host = { database: provider.database, typeorm: { manualInitialization: true } };
    await expect(startProvider({ pages }, host)).rejects.toThrow('consnet');
  },
);
