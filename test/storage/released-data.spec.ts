// The fixture is what the first release stored, with the credentials that its clients hold. It is never edited.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, beforeEach, expect, test } from '@jest/globals';
import { createRemoteJWKSet, decodeJwt, jwtVerify, SignJWT } from 'jose';
import { oauthMigrations } from 'nestjs-oauth-toolkit';
import { oauth1Migrations } from 'nestjs-oauth-toolkit/oauth1';
import { DataSource } from 'typeorm';
import { type Host, startHost } from '../oauth1/host.js';
import { travel } from '../support/clock.js';
import { createDatabase, type TestDatabase } from '../support/database.js';
import { bearer } from '../support/provider.js';
import { postForm, send } from '../support/user-agent.js';

const { madeAt, secret, migrations, tables, held } = JSON.parse(
  readFileSync(new URL('fixtures/schema-1.json', import.meta.url), 'utf8'),
);
const { web } = held;

let database: TestDatabase;
let host: Host;

/** Makes the schema as it was then, and fills it without the entities. */
async function restoreFixture() {
  const then = [...oauthMigrations, ...oauth1Migrations].filter((migration) => migrations.includes(migration.name));
  const dataSource = await new DataSource({ ...database.options, migrations: then, migrationsRun: true }).initialize();
  for (const [table, rows] of Object.entries<object[]>(tables)) {
    for (const row of rows) {
      const places = Object.keys(row).map((column, index) => dataSource.driver.createParameter(column, index));
      await dataSource.query(`INSERT INTO ${table} (${Object.keys(row)}) VALUES (${places})`, Object.values(row));
    }
  }
  await dataSource.destroy();
}

beforeAll(async () => {
  database = await createDatabase();
  await restoreFixture();
  const features = {
    oidc: {},
    keys: { algorithms: ['RS256' as const] },
    device: {},
    par: {},
    clientAssertions: {},
    registration: { policy: 'open' as const },
  };
  host = await startHost({}, { secret, ...features, refreshToken: { graceSeconds: 0 } }, { database });
});
beforeEach(() => travel((madeAt - Date.now()) / 1000 + 1));
afterAll(async () => {
  await host.close();
  await database.drop();
});

test("it has rows in each of its tables, and migrates to today's schema", async () => {
  expect(Object.values<object[]>(tables).filter((rows) => rows.length > 0)).toHaveLength(14);
  expect((await host.dataSource.driver.createSchemaBuilder().log()).upQueries).toEqual([]);
  const [signIn] = await host.dataSource
    .getRepository('oauth_session_client')
    .find({ relations: { application: true } });
  expect(signIn).toMatchObject({ userId: 'user-1', application: { clientId: 'web', ownerId: 'owner-1' } });
});

test('clients authenticate with a generated secret, a chosen one and an assertion, but not a used one', async () => {
  const grant = { grant_type: 'client_credentials' };
  const withAssertion = async (jti: string) => {
    const jwt = new SignJWT({ iss: 'hmac', sub: 'hmac', aud: host.issuer, jti })
      .setProtectedHeader({ alg: 'HS256' })
      .setExpirationTime('1m');
    const client_assertion_type = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';
    return postForm(host.endpoint('token'), {
      ...grant,
      client_assertion_type,
      client_assertion: await jwt.sign(Buffer.from(held.hmacSecret)),
    });
  };
  const answers = [
    await host.post('token', web, grant),
    await host.post('token', held.chosen, grant),
    await withAssertion('new'),
    await withAssertion(held.usedJti),
  ];
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 401]);
  expect(
    (await send(host.endpoint(`register/${held.registeredId}`), { headers: bearer(held.registrationToken) })).status,
  ).toBe(200);
});

test('tokens work, keys and pairwise subjects are the same, and reuse is still noticed', async () => {
  expect((await host.callApi(held.accessToken)).body).toMatchObject({ user: 'user-1', scopes: ['openid', 'read'] });
  expect((await host.callApi(held.clientToken)).body).toMatchObject({ user: null, metadata: { label: 'kept' } });
  expect((await host.callApi(held.revokedToken)).status).toBe(401);

  const keys = createRemoteJWKSet(new URL(host.endpoint('.well-known/jwks.json')));
  const { sub, sid } = (await jwtVerify(held.idToken, keys)).payload;
  const { body } = await host.refresh(web, held.refreshToken);
  expect(decodeJwt(body.id_token)).toMatchObject({ sub, sid });

  expect((await host.refresh(web, held.replacedRefreshToken)).body.error).toBe('invalid_grant');
  expect((await host.callApi(body.access_token)).status).toBe(401);
});

test('flows that were under way finish, and consent is remembered', async () => {
  const agent = host.signIn('user-1');
  expect((await host.post('token', web, held.code)).status).toBe(200);

  const pushed = await agent.send(`${host.endpoint('authorize')}?client_id=web&request_uri=${held.requestUri}`);
  expect(pushed.location?.searchParams.has('code')).toBe(true);

  await agent.submit(await agent.send(`${host.endpoint('device')}?user_code=${held.userCode}`), { action: 'accept' });
  const poll = { grant_type: 'urn:ietf:params:oauth:grant-type:device_code', device_code: held.deviceCode };
  expect((await host.post('token', web, poll)).status).toBe(200);
});

test('OAuth 1.0a credentials work', async () => {
  expect((await host.call('/legacy/me', held.oauth1AccessToken)).body.user).toBe('user-1');
  expect((await host.exchange(held.oauth1RequestToken)).status).toBe(200);
});
