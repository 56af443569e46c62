import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { TypeOrmModule } from '@nestjs/typeorm';
import { decodeJwt } from 'jose';
import { OAuthApplicationService, oauthEntities, oauthMigrations } from 'nestjs-oauth-toolkit';
import { createDatabase, type TestDatabase } from '../support/database.js';
import { pkce, REDIRECT_URI, SECRET } from '../support/provider.js';
import { adapterName, startApp, type TestApp } from '../support/server.js';
import { formOf, postForm, UserAgent } from '../support/user-agent.js';
import { jwtCookieHost } from './recipes/jwt-cookie.js';
import { passportSessionHost } from './recipes/passport-session.js';

const LOGIN = { username: 'user-1', password: 'password' };
const accounts = {
  findById: async (id: string) => ({ id, name: id }),
  verify: async (id: string, password: string) => (password === 'password' ? { id, name: id } : null),
};

for (const recipe of [passportSessionHost, jwtCookieHost]) {
  (recipe === passportSessionHost && adapterName === 'fastify' ? describe.skip : describe)(recipe.name, () => {
    let host: TestApp;
    let database: TestDatabase;
    const { verifier, challenge } = pkce();
    const client = { client_id: 'app', redirect_uri: REDIRECT_URI };
    const authorizeUrl = (params = {}) =>
      `${host.url}/o/authorize?${formOf({ ...client, response_type: 'code', scope: 'openid', ...challenge, ...params })}`;

    beforeAll(async () => {
      database = await createDatabase();
      const typeorm = {
        ...database.options,
        entities: oauthEntities(),
        migrations: oauthMigrations,
        migrationsRun: true,
      };
      host = await startApp((issuer) => ({
        imports: [
          TypeOrmModule.forRoot(typeorm),
          recipe({ issuer, oauthSecret: SECRET, loginSecret: `login-${SECRET}`, accounts }),
        ],
      }));
      await host.app
        .get(OAuthApplicationService)
        .create({ name: 'App', clientId: 'app', clientType: 'public', redirectUris: [REDIRECT_URI] });
    });
    afterAll(async () => {
      await host?.close();
      await database.drop();
    });

    test('the ID token names the user and the time of the login', async () => {
      const before = Math.floor(Date.now() / 1000);
      const code = (await new UserAgent().approve(authorizeUrl({ max_age: '600' }), LOGIN)).searchParams.get('code')!;
      const { body } = await postForm(`${host.url}/o/token`, {
        ...client,
        grant_type: 'authorization_code',
        code,
        code_verifier: verifier,
      });
      expect(decodeJwt(body.id_token).sub).toBe('user-1');
      expect(decodeJwt(body.id_token).auth_time).toBeGreaterThanOrEqual(before);
    });

    test('prompt=login is met by a new login and not by the old one', async () => {
      const agent = new UserAgent();
      await agent.approve(authorizeUrl(), LOGIN);
      const { location } = await agent.send(authorizeUrl({ prompt: 'login' }));
      const next = new URL(location!.searchParams.get('next')!, host.url);
      expect((await agent.send(next)).location!.searchParams.get('error')).toBe('login_required');
      expect((await agent.approve(location!, LOGIN)).searchParams.has('code')).toBe(true);
    });

    test('refuses a wrong password, a form of another site, and a way off the site', async () => {
      const url = `${host.url}/login`;
      expect((await postForm(url, { ...LOGIN, password: 'wrong' })).status).toBe(401);
      expect((await postForm(url, LOGIN, { origin: 'https://other.example' })).status).toBe(403);
      expect((await postForm(url, { ...LOGIN, next: '//other.example' })).location!.origin).toBe(host.url);
    });
  });
}
