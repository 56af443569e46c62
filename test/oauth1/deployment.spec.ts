import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { createDatabase } from '../support/database.js';
import { SECRET } from '../support/provider.js';
import { readForm, send } from '../support/user-agent.js';
import { type Credentials, type Host, OK, outcome, startHost } from './host.js';

describe('behind a TLS proxy, under a path', () => {
  const issuer = 'https://example.com/auth';
  let host: Host;
  let consumer: Credentials;
  beforeAll(async () => {
    host = await startHost(
      { realms: {}, bodyHashRequired: true, signatureMethods: ['HMAC-SHA1', 'PLAINTEXT'] },
      { issuer },
    );
    consumer = await host.createConsumer();
  });
  afterAll(() => host.close());

  test('the public URL is what is signed, whether or not the proxy strips the path', async () => {
    const call = {
      ...consumer,
      method: 'POST',
      parameters: { oauth_callback: 'oob' },
      signedUrl: `${issuer}/oauth1/request_token`,
    };
    expect(outcome(await host.call('/oauth1/request_token', call))).toEqual(OK);
    expect(outcome(await host.call('/auth/oauth1/request_token', call))).toEqual(OK);
    expect(
      outcome(
        await host.call('/legacy/signed', { ...consumer, signedUrl: 'https://EXAMPLE.com:443/auth/legacy/signed' }),
      ),
    ).toEqual(OK);
  });

  test('the Host header has no say, and the refusal names the URL', async () => {
    const answer = await host.call('/legacy/signed', { ...consumer, signedUrl: `${host.url}/legacy/signed` });
    expect([answer.status, answer.body.message]).toEqual([
      401,
      expect.stringContaining('https://example.com/legacy/signed'),
    ]);
  });

  test('login and the consent form are at the issuer, and a realm is ignored where there are none', async () => {
    const url = host.authorizeUrl(await host.requestToken({ ...consumer, realm: 'Example' }));
    const { location } = await send(url);
    expect([location!.origin, location!.searchParams.get('next')]).toEqual([
      'https://example.com',
      `/auth${url.slice(host.url.length)}`,
    ]);
    expect(readForm(await host.signIn().send(url)).action).toBe(`${issuer}/oauth1/authorize`);
  });

  test('PLAINTEXT works, with or without a nonce, unless the proxy reports http', async () => {
    const call = { ...consumer, signatureMethod: 'PLAINTEXT' as const };
    expect(outcome(await host.call('/legacy/signed', call))).toEqual(OK);
    expect(
      outcome(
        await host.call('/legacy/signed', { ...call, altered: { oauth_nonce: undefined, oauth_timestamp: undefined } }),
      ),
    ).toEqual(OK);
    expect(outcome(await host.call('/legacy/signed', { ...call, consumerSecret: 'wrong' }))).toEqual([
      401,
      'signature_invalid',
    ]);
    const via = (proto: string) =>
      send(`${host.url}/legacy/signed`, {
        headers: { ...host.sign('/legacy/signed', call).headers, 'x-forwarded-proto': proto },
      });
    expect([outcome(await via('https')), outcome(await via('http'))]).toEqual([OK, [400, 'signature_method_rejected']]);
  });

  test('signatureMethods and bodyHashRequired narrow what is accepted', async () => {
    expect(outcome(await host.call('/legacy/signed', { ...consumer, signatureMethod: 'HMAC-SHA256' }))).toEqual([
      400,
      'signature_method_rejected',
    ]);
    const json = { ...consumer, contentType: 'application/json', body: '{}' };
    expect(outcome(await host.call('/legacy/signed', json))).toEqual([400, 'parameter_absent']);
    expect(outcome(await host.call('/legacy/signed', { ...json, bodyHash: true }))).toEqual(OK);
    expect(outcome(await host.call('/legacy/signed', { ...consumer, body: 'a=1' }))).toEqual(OK);
  });
});

describe('two replicas', () => {
  let one: Host;
  let two: Host;
  beforeAll(async () => {
    one = await startHost();
    two = await startHost({}, {}, { replicaOf: one });
  });
  afterAll(async () => {
    await two.close();
    await one.close();
  });
  const race = async (act: (host: Host) => Promise<{ status: number }>) =>
    (await Promise.all([one, two, one, two, one, two].map(act))).map(({ status }) => status).sort();

  test('take a nonce once', async () => {
    const call = { ...(await one.createConsumer()), nonce: 'n', timestampSeconds: Math.floor(Date.now() / 1000) };
    expect(await race((host) => host.call('/legacy/signed', call))).toEqual([200, 401, 401, 401, 401, 401]);
  });

  test('exchange a request token once, and leave one access token', async () => {
    const approved = await one.approved(await one.createConsumer(), 'racer');
    expect(await race((host) => host.exchange(approved))).toEqual([200, 401, 401, 401, 401, 401]);
    expect(await one.oauth1Tokens.listByUser('racer')).toHaveLength(1);
  });

  test("see each other's revocations at once", async () => {
    const access = await one.accessToken(await one.createConsumer());
    expect(outcome(await two.call('/legacy/me', access))).toEqual(OK);
    await one.oauth1Tokens.revoke(access.token!);
    expect(outcome(await two.call('/legacy/me', access))).toEqual([401, 'token_rejected']);
  });

  test('one that cannot read its tables answers 503, not 401', async () => {
    const consumer = await one.createConsumer();
    const access = await one.accessToken(consumer);
    await one.dataSource.query('ALTER TABLE oauth1_consumer RENAME TO oauth1_away');
    try {
      const answers = [await two.call('/legacy/me', access), await two.askForRequestToken(consumer)];
      expect(answers.map(outcome)).toEqual(Array(2).fill([503, 'temporarily_unavailable']));
      expect(answers.map(({ headers }) => headers.get('retry-after'))).toEqual(['5', '5']);
    } finally {
      await one.dataSource.query('ALTER TABLE oauth1_away RENAME TO oauth1_consumer');
    }
  });
});

test('after one boot with both secrets, the older can be dropped', async () => {
  const database = await createDatabase();
  const next = 'the-next-secret-of-more-than-32-characters';
  async function withSecret<T>(secret: string[], act: (host: Host) => Promise<T>) {
    const host = await startHost({}, { secret }, { database });
    return act(host).finally(() => host.close());
  }
  try {
    const [approved, access] = await withSecret([SECRET], async (host) => {
      const consumer = await host.createConsumer();
      return [await host.approved(consumer), await host.accessToken(consumer)];
    });
    await withSecret([next, SECRET], async () => undefined);
    const answers = await withSecret([next], async (host) => [
      await host.exchange(approved),
      await host.call('/legacy/me', access),
    ]);
    expect(answers.map(outcome)).toEqual([OK, OK]);
  } finally {
    await database.drop();
  }
});
