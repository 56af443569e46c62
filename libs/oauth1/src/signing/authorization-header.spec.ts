import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { formatAuthorizationHeader, MalformedRequestError, parseAuthorizationHeader } from './index.js';

describe('Authorization header', () => {
  it('quotes the realm and encodes the rest', () => {
    expect(formatAuthorizationHeader({ realm: 'http://a/ "b"', parameters: [['oauth_signature', 'a/b=']] })).toBe(
      'OAuth realm="http://a/ \\"b\\"", oauth_signature="a%2Fb%3D"',
    );
  });

  it('reads any case of the scheme, loose spacing, empty values and a literal plus', () => {
    expect(parseAuthorizationHeader('oauth  Realm="a, 100%",oauth_token="" ,\toauth_signature="a+b%3D"')).toEqual({
      realm: 'a, 100%',
      parameters: [
        ['oauth_token', ''],
        ['oauth_signature', 'a+b='],
      ],
    });
  });

  it('reads back whatever it writes', () => {
    const text = fc.string({ unit: 'grapheme' });
    const parameters = fc.array(
      fc.tuple(
        text.map((name) => `oauth_${name}`),
        text,
      ),
    );
    fc.assert(
      fc.property(fc.record({ realm: fc.string(), parameters }), (header) => {
        expect(parseAuthorizationHeader(formatAuthorizationHeader(header))).toEqual(header);
      }),
    );
  });

  it.each(['Bearer abc', 'OAuth2 a="b"', ''])('leaves "%s" to other schemes', (header) => {
    expect(parseAuthorizationHeader(header)).toBeUndefined();
  });

  it.each(['a=b', 'a="b', 'a="b" c="d"', 'a="b", junk', 'a="%zz"', 'realm="a", realm="b"'])('refuses %s', (list) => {
    expect(() => parseAuthorizationHeader(`OAuth ${list}`)).toThrow(MalformedRequestError);
  });

  it('refuses a line break in the realm', () => {
    expect(() => formatAuthorizationHeader({ realm: 'a\r\nb', parameters: [] })).toThrow(MalformedRequestError);
  });
});
