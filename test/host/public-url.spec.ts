import { expect, test } from '@jest/globals';
import { sharedProvider } from '../support/shared-provider.js';
import { send } from '../support/user-agent.js';

const p = sharedProvider({ issuer: 'https://id.example' });

test('behind a TLS proxy, URLs and cookies follow the issuer', async () => {
  const { body } = await send(`${p.url}/.well-known/oauth-authorization-server`, {
    headers: { 'x-forwarded-host': 'other.example' },
  });
  expect(body.token_endpoint).toBe('https://id.example/o/token');
  const page = await p.signIn().send(p.authorizeUrl(await p.createClient()));
  expect(page.text).toContain('action="https://id.example/o/authorize"');
  expect(page.headers.get('set-cookie')).toMatch(/^__Host-.*; Secure/);
});
