import { describe, expect, it } from '@jest/globals';
import { baseStringUri, normalizeParameters } from './base-string.js';
import { MalformedRequestError, parseForm, percentEncode } from './index.js';

describe('percent-encoding', () => {
  it.each([
    ['aZ09-._~', 'aZ09-._~'],
    ["!'()* +%&=", '%21%27%28%29%2A%20%2B%25%26%3D'],
    ['é😀', '%C3%A9%F0%9F%98%80'],
  ])('encodes %s', (text, encoded) => expect(percentEncode(text)).toBe(encoded));

  it('refuses half a surrogate pair', () => expect(() => percentEncode('\ud800')).toThrow(MalformedRequestError));
});

describe('base string URI', () => {
  it.each([
    ['http://EXAMPLE.COM:80/r%20v/X?id=123', 'http://example.com/r%20v/X'],
    ['https://www.example.net:8080/?q=1', 'https://www.example.net:8080/'],
    ['HTTPS://example.com:443#part', 'https://example.com/'],
    ['https://example.com:80/a/../{b};c', 'https://example.com:80/a/../{b};c'],
    ['http://[::1]:3000/a', 'http://[::1]:3000/a'],
  ])('of %s', (url, expected) => expect(baseStringUri(url)).toBe(expected));

  it.each(['/path', 'ftp://example.com/', 'http://a b/'])('refuses %s', (url) => {
    expect(() => baseStringUri(url)).toThrow(MalformedRequestError);
  });
});

describe('parameter normalization', () => {
  it.each([
    ['repeated', 'a=2&a=10&a=2', 'a=10&a=2&a=2'],
    ['empty', 'b&&a=&=c', '=c&a=&b='],
    ['bracketed', 'a[y]=1&a%5Bx%5D=2&a[]=3', 'a%5B%5D=3&a%5Bx%5D=2&a%5By%5D=1'],
    ['non-ASCII', 'z=1&%c3%a9=ü', '%C3%A9=%C3%BC&z=1'],
    ['prefixed', 'a1=x&a=y&B=z', 'B=z&a=y&a1=x'],
    ['plus and equals', 'a=b+c%2B=d', 'a=b%20c%2B%3Dd'],
    ['signature and realm', 'oauth_signature=x&realm=r', 'realm=r'],
  ])('of %s parameters', (_kind, form, expected) => expect(normalizeParameters(parseForm(form))).toBe(expected));

  it.each(['a=%FF', 'a=100%', Uint8Array.of(0x61, 0x3d, 0xff)])('refuses the undecodable form %s', (form) => {
    expect(() => parseForm(form)).toThrow(MalformedRequestError);
  });
});
