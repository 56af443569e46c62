import { createHmac, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { adapterName } from '../support/server.js';
import { send } from '../support/user-agent.js';
import { type Call, CALLBACK, type Credentials, FORM, type Host, OK, outcome, startHost } from './host.js';

const AWKWARD = [
  'a=2&a=1&a=1',
  'empty=&bare',
  'list[]=x&list[]=y&map[k][j]=z&map%5Bl%5D=w',
  'n%C3%A4me=%F0%9F%98%80',
  "marks=!*'()~%2B+%26%3D",
  'toString=x',
];
const LIMIT = 90_000;
const now = () => Math.floor(Date.now() / 1000);
let host: Host;
let consumer: Credentials;
let access: Credentials;
beforeAll(async () => {
  // As a multipart plug-in does, this leaves the stream to the handler.
  const leaveUnparsed = (app: any) =>
    app
      .getHttpAdapter()
      .getInstance()
      .addContentTypeParser?.('text/xml', (_request: unknown, _body: unknown, done: any) => done(null));
  host = await startHost({ maxBodyBytes: LIMIT }, {}, { configure: leaveUnparsed });
  consumer = await host.createConsumer();
  access = await host.accessToken(consumer);
});
afterAll(() => host.close());

/** Sends the target as written, and the body in chunks with no Content-Length. */
async function sendRaw(
  path: string,
  { method, headers }: { method: string; headers: Record<string, string> },
  chunks: string[] = [],
) {
  const outgoing = request(host.url, { path, method, headers, agent: false });
  const answered = once(outgoing, 'response');
  outgoing.flushHeaders();
  for (const chunk of chunks) await sleep(10).then(() => outgoing.write(chunk));
  outgoing.on('error', () => undefined).end();
  const [response] = (await answered) as [IncomingMessage];
  return { status: response.statusCode, body: JSON.parse(await text(response)) };
}

describe('verifying requests (§3.2)', () => {
  test('a request that is signed without our signing code passes', async () => {
    const [timestamp, nonce] = [now(), randomUUID()];
    const protocol = `oauth_consumer_key=${consumer.consumerKey}&oauth_nonce=${nonce}&oauth_signature_method=HMAC-SHA1&oauth_timestamp=${timestamp}`;
    const normalized = `a2=r%20b&a3=2%20q&a3=a&b5=%3D%253D&c%40=&c2=&${protocol}`;
    const base = ['POST', `${host.url}/legacy/signed`, normalized].map(encodeURIComponent).join('&');
    const signature = encodeURIComponent(
      createHmac('sha1', `${consumer.consumerSecret}&`).update(base).digest('base64'),
    );
    const url = `${host.url}/legacy/signed?b5=%3D%253D&a3=a&c%40=&a2=r%20b&${protocol}&oauth_signature=${signature}`;
    expect(outcome(await send(url, { method: 'POST', headers: { 'content-type': FORM }, body: 'c2&a3=2+q' }))).toEqual(
      OK,
    );
  });

  const refusals: [string, Call, number, string][] = [
    ['a wrong secret', { consumerSecret: 'wrong' }, 401, 'signature_invalid'],
    ['another URL', { signedUrl: 'https://elsewhere.example/legacy/me' }, 401, 'signature_invalid'],
    ['RSA without a key', { altered: { oauth_signature_method: 'RSA-SHA1' } }, 401, 'signature_invalid'],
    ['an unknown consumer', { consumerKey: 'nobody' }, 401, 'consumer_key_unknown'],
    ['a NUL in the key', { consumerKey: 'a\0b' }, 401, 'consumer_key_unknown'],
    ['an old timestamp', { timestampSeconds: now() - 400 }, 401, 'timestamp_refused'],
    ['milliseconds', { timestampSeconds: Date.now() }, 401, 'timestamp_refused'],
    ['a negative timestamp', { timestampSeconds: -1 }, 400, 'parameter_rejected'],
    ['a fraction', { timestampSeconds: now() + 0.5 }, 400, 'parameter_rejected'],
    ['another version', { altered: { oauth_version: '2.0' } }, 400, 'version_rejected'],
    ['an unknown method', { altered: { oauth_signature_method: 'MD5' } }, 400, 'signature_method_rejected'],
    ['PLAINTEXT without TLS', { signatureMethod: 'PLAINTEXT' }, 400, 'signature_method_rejected'],
    ...['consumer_key', 'signature', 'signature_method', 'timestamp', 'nonce'].map(
      (name): [string, Call, number, string] => [
        `no ${name}`,
        { altered: { [`oauth_${name}`]: undefined } },
        400,
        'parameter_absent',
      ],
    ),
  ];
  test.each(refusals)('%s is refused by guard and endpoint alike', async (_name, call, status, name) => {
    for (const answer of [
      await host.call('/legacy/me', { ...access, ...call }),
      await host.askForRequestToken({ ...consumer, ...call }),
    ]) {
      expect(outcome(answer)).toEqual([status, name]);
      expect(answer.headers.get('www-authenticate')).toBe(
        status === 401 ? `OAuth realm="${host.issuer}", oauth_problem="${name}"` : null,
      );
    }
  });

  test('a key is compared exactly', async () => {
    const own = await host.createConsumer({ consumerKey: 'exact-key' });
    for (const consumerKey of ['EXACT-KEY', 'exact-key '])
      expect(outcome(await host.call('/legacy/signed', { ...own, consumerKey }))).toEqual([
        401,
        'consumer_key_unknown',
      ]);
  });

  test('a nonce works once for its timestamp and token, and a forgery does not spend it', async () => {
    const call = { ...access, nonce: 'once', timestampSeconds: now() - 200 };
    expect(outcome(await host.call('/legacy/signed', { ...call, tokenSecret: 'wrong' }))).toEqual([
      401,
      'signature_invalid',
    ]);
    expect(outcome(await host.call('/legacy/signed', call))).toEqual(OK);
    expect(outcome(await host.call('/legacy/signed', call))).toEqual([401, 'nonce_used']);
    expect(outcome(await host.call('/legacy/signed', { ...call, timestampSeconds: now() + 200 }))).toEqual(OK);
    expect(outcome(await host.call('/legacy/signed', { ...call, token: undefined, tokenSecret: undefined }))).toEqual(
      OK,
    );
  });

  test('two guards on one route spend one nonce', async () => {
    expect(outcome(await host.call('/legacy/twice', access))).toEqual(OK);
  });

  test('only the signature-only guard does without a token, and neither without a signature', async () => {
    expect((await host.call('/legacy/signed', { ...consumer, token: '' })).body).toMatchObject({
      user: null,
      consumer: { name: 'Old app' },
    });
    expect(outcome(await host.call('/legacy/me', consumer))).toEqual([401, 'parameter_absent']);
    expect(outcome(await host.call('/legacy/signed', { ...consumer, token: 'unknown' }))).toEqual([
      401,
      'token_rejected',
    ]);
    expect(outcome(await send(`${host.url}/legacy/signed`, { headers: { authorization: 'Bearer x' } }))).toEqual([
      401,
      'parameter_absent',
    ]);
  });

  test.each(['?oauth_nonce=again', '?a=%FF', '#admin=1', '?a=1#&admin=1'])('adding %s is malformed', async (suffix) => {
    const { status, body } = await sendRaw(`/legacy/me${suffix}`, host.sign('/legacy/me', access));
    expect([status, body.error]).toEqual([400, 'parameter_rejected']);
  });

  test('a token that a handler returns holds no credentials', async () => {
    expect((await host.call('/legacy/me', access)).text).not.toMatch(/digest|secret/i);
  });
});

describe('parameters and bodies (§3.4.1.3)', () => {
  test.each(AWKWARD)('%s is signed, and reaches the handler as it would unguarded', async (form) => {
    const path = `/legacy/me?${form}`;
    const unguarded = await send(`${host.url}/legacy/open`, {
      method: 'POST',
      headers: { 'content-type': FORM },
      body: form,
    });
    const answer = await host.call(path, { ...access, body: form, contentType: `${FORM}; charset=UTF-8` });
    expect([answer.status, answer.body.body]).toEqual([200, unguarded.body.body]);
    const altered = await send(host.url + path, {
      ...host.sign(path, { ...access, body: form }),
      body: `${form}&map[x]=1`,
    });
    expect(outcome(altered)).toEqual([401, 'signature_invalid']);
    expect(outcome(await host.askForRequestToken({ ...consumer, body: form }))).toEqual(OK);
  });

  test.each(['HMAC-SHA1', 'HMAC-SHA256'] as const)(
    'under %s, oauth_body_hash signs the very bytes of JSON',
    async (signatureMethod) => {
      const call = {
        ...access,
        signatureMethod,
        bodyHash: true,
        contentType: 'application/json',
        body: '{ "é" :  1 }',
      };
      expect((await host.call('/legacy/me', call)).body.body).toEqual({ é: 1 });
      expect(
        outcome(await send(`${host.url}/legacy/me`, { ...host.sign('/legacy/me', call), body: '{"é":1}' })),
      ).toEqual([401, 'signature_invalid']);
    },
  );

  test('a hash covers an empty body too', async () => {
    const signed = () => host.sign('/legacy/me', { ...access, method: 'POST', bodyHash: true });
    expect(outcome(await send(`${host.url}/legacy/me`, signed()))).toEqual(OK);
    expect(outcome(await send(`${host.url}/legacy/me`, { ...signed(), body: 'added' }))).toEqual([
      401,
      'signature_invalid',
    ]);
  });

  test.each([[['<a/>']], [['<a>', 'é'.repeat(40_000), '</a>']]])(
    'a body that no parser takes is verified, and left for the handler (%#)',
    async (chunks) => {
      const call = { ...consumer, bodyHash: true, contentType: 'text/xml', body: chunks.join('') };
      expect((await host.call('/legacy/stream', call)).body).toEqual({ streamed: call.body });
      expect((await sendRaw('/legacy/stream', host.sign('/legacy/stream', call), chunks)).body).toEqual({
        streamed: call.body,
      });
      expect((await sendRaw('/legacy/stream', host.sign('/legacy/stream', call), [...chunks, ' '])).status).toBe(401);
    },
  );

  test.each([FORM, 'text/xml'])('a signed %s over the limit is refused, announced or not', async (contentType) => {
    const call = { ...consumer, bodyHash: true, contentType, body: `a=${'x'.repeat(LIMIT)}` };
    expect((await host.call('/legacy/signed', call)).status).toBe(413);
    expect((await sendRaw('/legacy/signed', host.sign('/legacy/signed', call), [call.body])).status).toBe(413);
  });

  (adapterName === 'fastify' ? test : test.skip).each([FORM, 'application/json', 'text/xml'])(
    "a signed %s verifies through Fastify's inject()",
    async (contentType) => {
      const { body: payload, ...signed } = host.sign('/legacy/signed', {
        ...consumer,
        bodyHash: true,
        contentType,
        body: '[1]',
      });
      expect((await (host.app as any).inject({ url: '/legacy/signed', payload, ...signed })).statusCode).toBe(200);
    },
  );

  test('the limit leaves unguarded routes and unhashed bodies alone', async () => {
    const body = `a=${'x'.repeat(LIMIT)}`;
    expect(
      (await send(`${host.url}/legacy/open`, { method: 'POST', headers: { 'content-type': FORM }, body })).body.body.a,
    ).toHaveLength(LIMIT);
    expect((await host.call('/legacy/stream', { ...consumer, contentType: 'text/xml', body })).body.streamed).toBe(
      body,
    );
  });

  test('a compressed form, and one of too many parameters, are refused', async () => {
    const { headers } = host.sign('/legacy/me', { ...access, body: 'a=1' });
    const compressed = await send(`${host.url}/legacy/me`, {
      method: 'POST',
      headers: { ...headers, 'content-encoding': 'gzip' },
      body: gzipSync('a=1'),
    });
    expect(compressed.status).toBe(400);
    if (adapterName === 'express') expect(compressed.body.message).toContain('compressed');
    expect(outcome(await host.askForRequestToken({ ...consumer, body: 'a&'.repeat(10_001) }))).toEqual([
      400,
      'parameter_rejected',
    ]);
  });
});

describe('any input', () => {
  const paths = fc.constantFrom(
    '/oauth1/request_token',
    '/oauth1/access_token',
    '/oauth1/authorize',
    '/legacy/me',
    '/legacy/signed',
  );
  const word = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 12 }),
    fc.constantFrom('', '\0', 'oob', 'RSA-SHA1', '9'.repeat(400), CALLBACK),
  );
  const names = [
    'consumer_key',
    'token',
    'signature',
    'signature_method',
    'timestamp',
    'nonce',
    'version',
    'body_hash',
    'callback',
    'verifier',
  ];

  test('with odd protocol parameters gets no 500', () =>
    fc.assert(
      fc.asyncProperty(
        paths,
        fc.boolean(),
        word,
        word,
        fc.dictionary(fc.constantFrom(...names.map((name) => `oauth_${name}`)), word, { maxKeys: 2 }),
        async (path, hasToken, nonce, value, altered) => {
          const parameters = { oauth_callback: value, oauth_verifier: value };
          const answer = await host.call(path, {
            ...(hasToken ? access : consumer),
            method: 'POST',
            nonce,
            parameters,
            altered,
          });
          expect([200, 400, 401]).toContain(answer.status);
        },
      ),
      { seed: 5849, numRuns: 120 },
    ));

  test('with a garbled header, query and body is refused without a 500', () => {
    const pieces = fc.constantFrom(
      'oauth_token',
      'oauth_body_hash',
      'realm',
      '=',
      '="',
      '"',
      ',',
      '&',
      '%',
      '%00',
      '%ED%A0%80',
      '\\',
      '[',
      ' ',
      'é',
      'x',
    );
    const garble = fc.array(pieces, { maxLength: 8 }).map((parts) => parts.join(''));
    return fc.assert(
      fc.asyncProperty(paths, garble, garble, garble, async (path, header, query, body) => {
        const answer = await send(`${host.url}${path}?${query}`, {
          method: 'POST',
          headers: { authorization: `OAuth ${header}`, 'content-type': FORM },
          body,
        });
        expect([400, 401]).toContain(answer.status);
      }),
      { seed: 5849, numRuns: 120 },
    );
  });
});
