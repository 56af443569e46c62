import { describe, expect, it } from '@jest/globals';
import {
  FORM_CONTENT_TYPE,
  formatAuthorizationHeader,
  formatForm,
  type HttpRequest,
  readSignedRequest,
  type SigningOptions,
  signRequest,
} from './index.js';

const request = {
  method: 'POST',
  url: 'http://example.com/request?b5=%3D%253D&a3=a&c%40=&a2=r%20b',
  contentType: FORM_CONTENT_TYPE,
  body: 'c2&a3=2+q',
};
const options: SigningOptions = {
  signatureMethod: 'HMAC-SHA1',
  consumerKey: '9djdj82h48djs9d2',
  consumerSecret: 'j49sk3j29djd',
  token: 'kkk9d7dh3k39sjv7',
  tokenSecret: 'dh893hdasih9',
  timestampSeconds: 137131201,
  nonce: '7d8f3e4a',
};
const signed = (target: HttpRequest, changes: Partial<SigningOptions> = {}) =>
  new Map(signRequest(target, { ...options, ...changes }));

describe('signRequest', () => {
  it('matches RFC 5849 §3.1 as corrected by erratum 2550', () => {
    expect(signed(request).get('oauth_signature')).toBe('r6/TJjbCOr97/+UU0NsvSne7s5g=');
    // The RFC prints the signature of a GET.
    expect(signed({ ...request, method: 'GET' }).get('oauth_signature')).toBe('bYT5CMsGcbgUdFHObYMEfcx6bsw=');
  });

  it.each<[string, string, Partial<SigningOptions>, string]>([
    [
      'POST',
      'https://photos.example.net/initiate',
      {
        token: undefined,
        tokenSecret: undefined,
        timestampSeconds: 137131200,
        nonce: 'wIjqoS',
        parameters: { oauth_callback: 'http://printer.example.com/ready' },
      },
      '74KNZJeDHnMBp0EMJ9ZHt/XKycU=',
    ],
    [
      'POST',
      'https://photos.example.net/token',
      {
        token: 'hh5s93j4hdidpola',
        tokenSecret: 'hdhd0244k9j7ao03',
        nonce: 'walatlh',
        parameters: { oauth_verifier: 'hfdp7dh39dks9884' },
      },
      'gKgrFCywp7rO0OXSjdot/IHF7IU=',
    ],
    [
      'GET',
      'http://photos.example.net/photos?file=vacation.jpg&size=original',
      { token: 'nnch734d00sl2jdk', tokenSecret: 'pfkkdhi9sl3r4s00', timestampSeconds: 137131202, nonce: 'chapoH' },
      'MdpQcU8iPSUjWoN/UDMsK2sui9I=',
    ],
  ])('matches RFC 5849 §1.2 for %s %s', (method, url, step, signature) => {
    const consumer = { consumerKey: 'dpf43f3p2l4k3l03', consumerSecret: 'kd94hf93k423kf44' };
    expect(signed({ method, url }, { ...consumer, ...step }).get('oauth_signature')).toBe(signature);
  });

  it('draws a new nonce each time', () => {
    const nonce = () => signed(request, { nonce: undefined }).get('oauth_nonce');
    expect(nonce()).not.toBe(nonce());
  });

  it('hashes a body only when asked, and never that of a form or a GET', () => {
    const json = { ...request, contentType: 'application/json', body: '{}' };
    expect(signed(json, { bodyHash: true }).has('oauth_body_hash')).toBe(true);
    expect(signed(json).has('oauth_body_hash')).toBe(false);
    expect(signed(request, { bodyHash: true }).has('oauth_body_hash')).toBe(false);
    expect(signed({ method: 'GET', url: request.url }, { bodyHash: true }).has('oauth_body_hash')).toBe(false);
  });

  it('refuses a request that already has protocol parameters', () => {
    expect(() => signed({ ...request, body: 'oauth_token=x' })).toThrow('already has');
  });
});

describe('readSignedRequest', () => {
  const parameters = signRequest(request, options);
  const authorization = formatAuthorizationHeader({ realm: 'Example', parameters });

  it.each([
    ['header', { authorization }],
    ['query', { url: `${request.url}&${formatForm(parameters)}` }],
    ['body', { body: Buffer.from(`${request.body}&${formatForm(parameters)}`) }],
  ])('builds the base string of RFC 5849 §3.4.1.1 from the %s', (_place, changes) => {
    const { baseString, protocol } = readSignedRequest({ ...request, ...changes });
    expect([...protocol]).toEqual(parameters);
    expect(baseString).toBe(
      'POST&http%3A%2F%2Fexample.com%2Frequest&a2%3Dr%2520b%26a3%3D2%2520q%26a3%3Da%26b5%3D%253D%25253D%26c%2540%3D' +
        '%26c2%3D%26oauth_consumer_key%3D9djdj82h48djs9d2%26oauth_nonce%3D7d8f3e4a%26oauth_signature_method%3D' +
        'HMAC-SHA1%26oauth_timestamp%3D137131201%26oauth_token%3Dkkk9d7dh3k39sjv7',
    );
  });

  it('signs a form with a charset, and no other kind of body', () => {
    const under = (contentType: string) => readSignedRequest({ ...request, contentType }).baseString;
    expect(under(`${FORM_CONTENT_TYPE}; charset=UTF-8`)).toContain('c2');
    expect(under('text/plain')).not.toContain('c2');
  });

  it.each([
    ['more than one place', { authorization, body: 'oauth_verifier=x' }],
    ['repeated', { authorization: `${authorization}, oauth_nonce="x"` }],
    ['oauth_body_hash', { authorization: `${authorization}, oauth_body_hash="x"` }],
  ])('refuses: %s', (cause, changes) => {
    expect(() => readSignedRequest({ ...request, ...changes })).toThrow(cause);
  });
});
