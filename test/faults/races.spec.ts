import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { pkce, REDIRECT_URI } from '../support/provider.js';
import { type Answer, postForm } from '../support/user-agent.js';
import { callApi, type Cluster, post, refresh, startCluster } from './cluster.js';

const DEVICE_CODE = 'urn:ietf:params:oauth:grant-type:device_code';
const JWT_BEARER = 'urn:ietf:params:oauth:grant-type:jwt-bearer';

function tally(answers: Answer[]) {
  const counts: Record<string, number> = {};
  for (const { status, body } of answers) counts[body?.error ?? status] = (counts[body?.error ?? status] ?? 0) + 1;
  return counts;
}

describe('fifty uses at once', () => {
  let cluster: Cluster;
  beforeAll(async () => (cluster = await startCluster()));
  afterAll(() => cluster.close());

  test('of a code: one wins, and the replays revoke what it got', async () => {
    const client = await cluster.control.createClient();
    const fields = await cluster.control.codeFor(client);
    const answers = await cluster.race(50, (url) => post(url, 'token', client, fields));
    expect(tally(answers)).toEqual({ 200: 1, invalid_grant: 49 });
    const { access_token } = answers.find(({ status }) => status === 200)!.body;
    expect((await callApi(cluster.urls[0]!, access_token)).status).toBe(401);
  });

  test('of a device code: one wins, and keeps its tokens', async () => {
    const { control } = cluster;
    const client = await control.createClient({ grantTypes: [DEVICE_CODE, 'refresh_token'] });
    const { body: device } = await control.post('device-authorization', client, {});
    const agent = control.signIn();
    await agent.submit(await agent.send(device.verification_uri_complete), { action: 'accept' });
    const answers = await cluster.race(50, (url) =>
      post(url, 'token', client, { grant_type: DEVICE_CODE, device_code: device.device_code }),
    );
    expect(tally(answers)).toEqual({ 200: 1, invalid_grant: 49 });
    const won = answers.find(({ status }) => status === 200)!.body;
    expect((await callApi(cluster.urls[1]!, won.access_token)).status).toBe(200);
    expect((await refresh(cluster.urls[1]!, client, won.refresh_token)).status).toBe(200);
  });

  test('of a pushed request: one gets a code', async () => {
    const { control } = cluster;
    const client = await control.createClient({ skipAuthorization: true });
    const { body } = await control.post('par', client, {
      response_type: 'code',
      redirect_uri: REDIRECT_URI,
      ...pkce().challenge,
    });
    const query = new URLSearchParams({ client_id: client.id, request_uri: body.request_uri });
    const agent = control.signIn();
    const answers = await cluster.race(50, (url) =>
      agent.send(`${url}/o/authorize?${query}`, { headers: { 'x-user': 'user-1' } }),
    );
    expect(tally(answers)).toEqual({ 302: 1, 400: 49 });
    expect(answers.filter(({ location }) => location?.searchParams.has('code'))).toHaveLength(1);
  });

  describe('of a signed JWT', () => {
    let keys: Awaited<ReturnType<typeof generateKeyPair>>;
    beforeAll(async () => (keys = await generateKeyPair('ES256')));

    async function clientWithAssertion(values: object) {
      const { id } = await cluster.control.createClient({
        jwks: { keys: [await exportJWK(keys.publicKey)] },
        ...values,
      });
      const claims = { iss: id, sub: id, aud: cluster.control.issuer, jti: randomUUID() };
      return new SignJWT(claims).setProtectedHeader({ alg: 'ES256' }).setExpirationTime('2m').sign(keys.privateKey);
    }

    test('as a grant: one wins', async () => {
      const assertion = await clientWithAssertion({ grantTypes: [JWT_BEARER] });
      const answers = await cluster.race(50, (url) =>
        postForm(`${url}/o/token`, { grant_type: JWT_BEARER, assertion }),
      );
      expect(tally(answers)).toEqual({ 200: 1, invalid_grant: 49 });
    });

    test('as client authentication: one wins', async () => {
      const fields = {
        grant_type: 'client_credentials',
        client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
        client_assertion: await clientWithAssertion({ authenticationMethod: 'private_key_jwt' }),
      };
      expect(tally(await cluster.race(50, (url) => postForm(`${url}/o/token`, fields)))).toEqual({
        200: 1,
        invalid_client: 49,
      });
    });

    test('as a DPoP proof: one wins', async () => {
      const client = await cluster.control.createClient();
      const dpop = await new SignJWT({ htm: 'POST', htu: cluster.control.endpoint('token'), jti: randomUUID() })
        .setProtectedHeader({ alg: 'ES256', typ: 'dpop+jwt', jwk: await exportJWK(keys.publicKey) })
        .setIssuedAt()
        .sign(keys.privateKey);
      const fields = { grant_type: 'client_credentials', client_id: client.id, client_secret: client.secret };
      expect(tally(await cluster.race(50, (url) => postForm(`${url}/o/token`, fields, { dpop })))).toEqual({
        200: 1,
        invalid_dpop_proof: 49,
      });
    });
  });

  test('of a refresh token: all get the one live successor', async () => {
    const client = await cluster.control.createClient();
    const { refresh_token } = await cluster.control.tokensFor(client);
    const answers = await cluster.race(50, (url) => refresh(url, client, refresh_token));
    expect(tally(answers)).toEqual({ 200: 50 });
    const successors = [...new Set(answers.map(({ body }) => body.refresh_token))];
    expect(successors).toHaveLength(1);
    expect((await post(cluster.urls[0]!, 'introspect', client, { token: refresh_token })).body).toEqual({
      active: false,
    });
    expect((await refresh(cluster.urls[1]!, client, successors[0])).status).toBe(200);
  });

  test('a refresh that races a revocation, a thousand times, leaves nothing usable', async () => {
    const { control, urls } = cluster;
    const client = await control.createClient();
    const outcomes = new Set<number>();
    const raceOnce = async (turn: number) => {
      const [here, there] = turn % 2 ? [urls[0]!, urls[1]!] : [urls[1]!, urls[0]!];
      const first = await control.tokens.issue({ clientId: client.id, userId: `user-${turn}`, refreshToken: true });
      // A head start of up to 7 ms for either side moves the revocation through the steps of the refresh.
      const after = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, Math.max(0, milliseconds)));
      const lead = (turn % 15) - 7;
      const [refreshed, revoked] = await Promise.all([
        after(lead).then(() => refresh(here, client, first.refresh_token!)),
        after(-lead).then(() => post(there, 'revoke_token', client, { token: first.refresh_token })),
      ]);
      expect(revoked.status).toBe(200);
      outcomes.add(refreshed.status);
      for (const tokens of refreshed.status === 200 ? [first, refreshed.body] : [first]) {
        expect((await callApi(here, tokens.access_token)).status).toBe(401);
        expect((await refresh(here, client, tokens.refresh_token)).body.error).toBe('invalid_grant');
      }
    };
    for (let turn = 0; turn < 1000; turn += 10)
      await Promise.all(Array.from({ length: 10 }, (_, offset) => raceOnce(turn + offset)));
    expect([...outcomes].sort()).toEqual([200, 400]);
  }, 300_000);
});

describe('fifty uses at once, with no grace and no reuse detection', () => {
  let cluster: Cluster;
  beforeAll(async () => (cluster = await startCluster({ refreshToken: { graceSeconds: 0, reuseDetection: false } })));
  afterAll(() => cluster.close());

  test('of a refresh token: one wins, and its successor is live', async () => {
    const client = await cluster.control.createClient();
    const { refresh_token } = await cluster.control.tokensFor(client);
    const answers = await cluster.race(50, (url) => refresh(url, client, refresh_token));
    expect(tally(answers)).toEqual({ 200: 1, invalid_grant: 49 });
    expect(
      (await refresh(cluster.urls[0]!, client, answers.find(({ status }) => status === 200)!.body.refresh_token))
        .status,
    ).toBe(200);
  });
});
