// Runs in the CommonJS hosts, under the jest set-up that `nest new` writes.
import type { INestApplication } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { OAuth2Session } from 'nestjs-oauth-toolkit/client';
import { parse } from 'node-html-parser';
import { AppModule, port } from './app';
import * as entryPoints from './entry-points';

const issuer = `http://127.0.0.1:${port}`;
let app: INestApplication;

beforeAll(async () => {
  const module = await Test.createTestingModule({ imports: [AppModule] }).compile();
  app = module.createNestApplication().setGlobalPrefix('api');
  await app.listen(port, '127.0.0.1');
}, 60_000);

afterAll(() => app.close());

async function consent(url: string | URL) {
  const page = await fetch(url, { headers: { cookie: 'user=ada' } });
  const cookie = ['user=ada', ...page.headers.getSetCookie().map((header) => header.split(';')[0])].join('; ');
  const form = parse(await page.text()).querySelector('form')!;
  const body = new URLSearchParams({ allow: 'true' });
  for (const { attributes } of form.querySelectorAll('input[name]')) body.append(attributes.name, attributes.value);
  const answer = await fetch(form.attributes.action, { method: 'POST', headers: { cookie }, body, redirect: 'manual' });
  return answer.headers.get('location')!;
}

test('the entry points share their classes', () => {
  expect(entryPoints.resourceServer.TokenHasScope).toBeInstanceOf(Function);
  expect(entryPoints.resourceServer.TokenHasScope).toBe(entryPoints.main.TokenHasScope);
});

test('the client of the package signs in to its provider, calls a guarded route and refreshes', async () => {
  const session = new OAuth2Session({
    issuer,
    clientId: 'player',
    clientSecret: 'the-secret-of-the-player',
    redirectUri: 'https://client.example/callback',
    scopes: ['openid', 'read'],
    resourceOrigins: [issuer],
  });
  const { url, pending } = await session.startAuthorization();
  const token = await session.finishAuthorization(await consent(url), pending);
  const refreshed = await session.refresh(token);
  expect(refreshed).not.toEqual(token);
  const answer = await session.withToken(refreshed).fetch(`${issuer}/api/me`);
  expect(await answer.json()).toEqual({ user: 'ada', mayWrite: false, tier: 'gold', isSubclass: true });
}, 60_000);
