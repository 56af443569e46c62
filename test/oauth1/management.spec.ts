import { generateKeyPairSync } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { InvalidApplicationError, OAuthCleanupService } from 'nestjs-oauth-toolkit';
import { travel } from '../support/clock.js';
import { type Credentials, type Host, OK, outcome, startHost } from './host.js';

const keyPair = (modulusLength: number) =>
  generateKeyPairSync('rsa', {
    modulusLength,
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
const rsa = keyPair(2048);
let host: Host;
beforeAll(async () => (host = await startHost()));
afterAll(() => host.close());

const statuses = (...signers: Credentials[]) =>
  Promise.all(signers.map(async (signer) => (await host.call('/legacy/signed', signer)).status));

describe('OAuth1ConsumerService', () => {
  test.each<[string, unknown]>([
    ['name', undefined],
    ['name', 'a\0b'],
    ['consumerKey', 'é'],
    ['consumerSecret', ''],
    ['callbacks', 'oob'],
    ['callbacks', [7]],
    ['callbacks', ['http://consumer.example/']],
    ['realms', ['unknown']],
    ['rsaPublicKey', 'not PEM'],
    ['rsaPublicKey', rsa.privateKey],
    ['rsaPublicKey', keyPair(1024).publicKey],
    ['disabled', 'no'],
    ['sealedSecret', 'x'],
  ])('refuses a bad %s (%#)', async (field, value) => {
    await expect(host.createConsumer({ [field]: value })).rejects.toMatchObject({ problems: [{ field }] });
  });

  test('refuses a key that is taken, a change of key, and an unknown key', async () => {
    const { consumerKey } = await host.createConsumer();
    await expect(host.createConsumer({ consumerKey })).rejects.toThrow('consumerKey is taken');
    await expect(host.consumers.update(consumerKey, { consumerKey: 'new' })).rejects.toThrow(InvalidApplicationError);
    await expect(host.consumers.update('nobody', {})).rejects.toMatchObject({ status: 404 });
    expect(await host.consumers.update(consumerKey, { name: undefined })).toMatchObject({ name: 'Old app' });
    expect((await host.consumers.list()).map((consumer) => consumer.consumerKey)).toContain(consumerKey);
  });

  test('a consumer with an RSA key gets no secret, and an empty one does not sign for it', async () => {
    const consumer = await host.createConsumer({ rsaPublicKey: rsa.publicKey });
    expect(consumer.consumerSecret).toBeUndefined();
    expect(await statuses({ ...consumer, consumerSecret: '' })).toEqual([401]);
  });

  test('rotating ends the old secret and keeps the tokens', async () => {
    const access = await host.accessToken(await host.createConsumer());
    expect(await statuses(access, { ...access, ...(await host.consumers.rotateSecret(access.consumerKey)) })).toEqual([
      401, 200,
    ]);
  });

  test('disabling can be undone, and deleting cannot', async () => {
    const consumer = await host.createConsumer();
    const access = await host.accessToken(consumer);
    await host.consumers.update(consumer.consumerKey, { disabled: true });
    expect(outcome(await host.call('/legacy/me', access))).toEqual([401, 'consumer_key_rejected']);
    await host.consumers.update(consumer.consumerKey, { disabled: false });
    expect(await statuses(consumer, access)).toEqual([200, 200]);
    await host.consumers.delete(consumer.consumerKey);
    expect(await statuses(consumer, access)).toEqual([401, 401]);
    await host.createConsumer(consumer);
    expect(await statuses(consumer, access)).toEqual([200, 401]);
  });
});

describe('OAuth1TokenService', () => {
  test('revokes one token', async () => {
    const consumer = await host.createConsumer();
    const [first, second] = [await host.accessToken(consumer), await host.accessToken(consumer)];
    expect([await host.oauth1Tokens.revoke(first.token!), await host.oauth1Tokens.revoke(first.token!)]).toEqual([
      true,
      false,
    ]);
    expect(await statuses(first, second)).toEqual([401, 200]);
  });

  test("lists and revokes exactly one user's tokens and approvals", async () => {
    const [one, two] = [await host.createConsumer({ name: 'One' }), await host.createConsumer({ name: 'Two' })];
    const tokens = [
      await host.accessToken(one, 'ann'),
      await host.accessToken(two, 'ann'),
      await host.accessToken(one, 'Ann'),
    ];
    const approved = await host.approved(two, 'ann');
    await host.oauth1Tokens.revokeByUser('ann', { consumerKey: one.consumerKey });
    expect(await statuses(...tokens)).toEqual([401, 200, 200]);
    expect(await host.oauth1Tokens.listByUser('ann')).toMatchObject([{ consumer: { name: 'Two' } }]);
    await host.oauth1Tokens.revokeByUser('ann');
    expect(await statuses(...tokens)).toEqual([401, 401, 200]);
    expect((await host.exchange(approved)).status).toBe(401);
    await expect(host.oauth1Tokens.revokeByUser(undefined as any)).rejects.toThrow(TypeError);
  });

  test("revokes one consumer's tokens", async () => {
    const consumer = await host.createConsumer();
    const tokens = [await host.accessToken(consumer), await host.accessToken(await host.createConsumer())];
    expect(await host.oauth1Tokens.revokeByConsumer(consumer.consumerKey)).toBe(1);
    expect(await statuses(consumer, ...tokens)).toEqual([200, 401, 200]);
  });
});

describe('storage', () => {
  test('holds no token, verifier or secret', async () => {
    const consumer = await host.createConsumer();
    const [approved, access] = [await host.approved(consumer), await host.accessToken(consumer)];
    const tables = ['consumer', 'request_token', 'access_token'].map((name) =>
      host.dataSource.query(`SELECT * FROM oauth1_${name}`),
    );
    const dump = JSON.stringify(await Promise.all(tables));
    expect(dump).toContain(consumer.consumerKey);
    const secrets = [
      consumer.consumerSecret,
      approved.token,
      approved.tokenSecret,
      approved.parameters.oauth_verifier,
      access.token,
      access.tokenSecret,
    ];
    expect(secrets.filter((secret) => dump.includes(secret!))).toEqual([]);
  });

  test('the migration leaves no schema difference', async () => {
    expect((await host.dataSource.driver.createSchemaBuilder().log()).upQueries).toEqual([]);
  });

  test('clean-up keeps a nonce while its timestamp passes, and removes what has expired', async () => {
    const cleanup = host.app.get(OAuthCleanupService);
    const consumer = await host.createConsumer();
    const access = await host.accessToken(consumer, 'bob');
    await host.requestToken(consumer);
    const early = { ...access, nonce: 'n', timestampSeconds: Math.floor(Date.now() / 1000) + 290 };
    expect(outcome(await host.call('/legacy/me', early))).toEqual(OK);
    travel(500);
    await cleanup.run();
    expect(outcome(await host.call('/legacy/me', early))).toEqual([401, 'nonce_used']);
    travel(200);
    const report = await cleanup.run();
    expect([report.oauth1RequestTokens! > 0, report.oauth1AccessTokens]).toEqual([true, 0]);
    travel(366 * 86_400);
    expect(await host.oauth1Tokens.listByUser('bob')).toEqual([]);
    await cleanup.run();
    expect(await host.dataSource.query('SELECT * FROM oauth1_access_token')).toEqual([]);
  });
});
