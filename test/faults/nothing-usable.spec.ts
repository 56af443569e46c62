import { expect, test } from '@jest/globals';
import { basic, bearer, pkce, REDIRECT_URI, SECRET, startProvider } from '../support/provider.js';
import { postForm, postJson, send } from '../support/user-agent.js';
import { OPTIONS } from './cluster.js';

const DEVICE_CODE = 'urn:ietf:params:oauth:grant-type:device_code';
const EXCHANGE = 'urn:ietf:params:oauth:grant-type:token-exchange';

test('after every flow, neither the database nor the logs hold a usable token, code or secret', async () => {
  // The log includes each statement that TypeORM sends, with its values.
  const statements: string[] = [];
  const record = (...parts: unknown[]) => void statements.push(JSON.stringify(parts.slice(0, 2)));
  const logger = {
    logQuery: record,
    logQueryError: record,
    logQuerySlow: record,
    logSchemaBuild: () => undefined,
    logMigration: () => undefined,
    log: record,
  };
  const provider = await startProvider(
    {
      ...OPTIONS,
      oidc: {},
      registration: { policy: 'open' },
      legacy: { implicit: true, password: true },
      tokenExchange: { allows: () => true },
    },
    { typeorm: { logger } },
  );
  try {
    const secrets = new Set([SECRET]);
    const collect = (values: Record<string, unknown>, ...names: string[]) => {
      for (const name of names) {
        expect([name, values[name]]).toEqual([name, expect.any(String)]);
        secrets.add(values[name] as string);
      }
      return values as Record<string, string>;
    };

    const grantTypes = [
      'authorization_code',
      'refresh_token',
      'client_credentials',
      'implicit',
      'password',
      DEVICE_CODE,
      EXCHANGE,
    ];
    const client = await provider.createClient({ grantTypes });
    const token = async (fields: object, ...names: string[]) =>
      collect((await provider.post('token', client, { ...fields })).body, 'access_token', ...names);
    collect({ ...client }, 'secret');
    collect({ ...(await provider.createClient({ clientSecret: 'a secret that a person chose' })) }, 'secret');
    collect({ ...(await provider.createClient({ authenticationMethod: 'client_secret_jwt' })) }, 'secret');

    const code = collect(await provider.codeFor(client, { scope: 'openid read' }), 'code', 'code_verifier');
    const first = await token(code, 'refresh_token', 'id_token');
    const refreshing = { grant_type: 'refresh_token', refresh_token: first.refresh_token };
    await token(refreshing, 'refresh_token');
    await token(refreshing, 'refresh_token');
    collect(await provider.codeFor(client), 'code');
    await token({ grant_type: 'client_credentials' });
    await token({ grant_type: 'password', username: 'user-1', password: 'password' }, 'refresh_token');
    await token({
      grant_type: EXCHANGE,
      subject_token: first.access_token,
      subject_token_type: 'urn:ietf:params:oauth:token-type:access_token',
    });
    const agent = provider.signIn();
    const implicit = await agent.approve(provider.authorizeUrl(client, { response_type: 'token' }));
    collect(Object.fromEntries(new URLSearchParams(implicit.hash.slice(1))), 'access_token');

    const device = collect((await provider.post('device-authorization', client, {})).body, 'device_code', 'user_code');
    secrets.add(device.user_code!.replace('-', ''));
    await agent.submit(await agent.send(device.verification_uri_complete!), { action: 'accept' });
    await token({ grant_type: DEVICE_CODE, device_code: device.device_code });

    const pushed = {
      response_type: 'code',
      redirect_uri: REDIRECT_URI,
      scope: 'openid',
      id_token_hint: first.id_token,
      ...pkce().challenge,
    };
    collect((await provider.post('par', client, pushed)).body, 'request_uri');
    collect(
      (await postJson(provider.endpoint('register'), { redirect_uris: [REDIRECT_URI] })).body,
      'client_secret',
      'registration_access_token',
    );
    const jwtClient = await provider.createClient({ accessTokenFormat: 'jwt' });
    collect(await provider.tokens.issue({ clientId: jwtClient.id, userId: 'user-1' }), 'access_token');
    collect(await provider.applications.rotateSecret(client.id, { overlapSeconds: 60 }), 'clientSecret');
    secrets.add('a wrong password').add([...provider.users.sessions.keys()][0]!);
    await provider.post('token', client, { grant_type: 'password', username: 'user-1', password: 'a wrong password' });

    // A failure in the host's code is logged, while a token is in the request.
    provider.users.findById = () => {
      throw new Error('The user table is gone.');
    };
    expect((await provider.callApi(first.access_token!)).status).toBe(503);
    expect(provider.logs.join()).toContain('The user table is gone.');

    const logs = [...provider.logs, ...statements].join('\n');
    const tables = provider.dataSource.entityMetadatas.map(({ tableName }) =>
      provider.dataSource.query(`SELECT * FROM ${tableName}`),
    );
    const dump = JSON.stringify(await Promise.all(tables));
    expect(dump).toContain(client.id);
    for (const secret of secrets) expect([dump.includes(secret), logs.includes(secret)]).toEqual([false, false]);

    // A private JWK in the clear would contain its public part.
    const { keys } = (await send(provider.endpoint('.well-known/jwks.json'))).body;
    expect(dump).not.toContain('PRIVATE KEY');
    for (const key of keys) expect(dump).not.toContain(key.n ?? key.x);

    const digests = new Set(dump.match(/\b[0-9a-f]{64}\b/g));
    expect(digests.size).toBeGreaterThan(15);
    for (const digest of digests) {
      expect((await send(`${provider.url}/api/me`, { headers: bearer(digest) })).status).toBe(401);
      expect((await provider.refresh(client, digest)).body.error).toBe('invalid_grant');
      expect(
        (await postForm(provider.endpoint('token'), { grant_type: 'client_credentials' }, basic(client.id, digest)))
          .status,
      ).toBe(401);
    }
  } finally {
    await provider.close();
  }
});
