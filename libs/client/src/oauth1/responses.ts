import { parseCallbackUrl } from '../callback-url.js';
import { OAuthClientError, OAuthProviderError } from '../errors.js';
import type { ProviderAnswer } from '../http/transport.js';
import type { OAuth1Token } from './oauth1.types.js';

/** Reads the answer to a request for temporary or token credentials (RFC 5849 §2.1 and §2.3). */
export function readCredentials({ status, text }: ProviderAnswer): OAuth1Token {
  const fields = Object.fromEntries(new URLSearchParams(text.trim()));
  const { oauth_token: token, oauth_token_secret: secret, ...extra } = fields;
  const error = fields.oauth_problem ?? fields.error;
  if (status < 200 || status > 299 || error) {
    throw new OAuthProviderError({
      status,
      error,
      description: fields.oauth_problem_advice ?? fields.error_description,
    });
  }
  if (!token || secret === undefined) {
    throw new OAuthClientError('invalid_response', "The provider's answer lacks the token or its secret.");
  }
  return { token, secret, extra };
}

/** The callback must name the request token that this user was sent away with (RFC 5849 §4.13). */
export function readVerifier(callbackUrl: string | URL, requestToken: string): string {
  const query = parseCallbackUrl(callbackUrl).searchParams;
  const single = (name: string): string | undefined =>
    query.getAll(name).length === 1 ? query.getAll(name)[0] : undefined;
  if (single('oauth_token') !== requestToken) {
    throw new OAuthClientError('invalid_callback', 'The callback does not name the pending request token.');
  }
  const error = single('oauth_problem') ?? single('error');
  if (error) throw new OAuthProviderError({ error });
  const verifier = single('oauth_verifier');
  if (!verifier) throw new OAuthClientError('invalid_callback', 'The callback has no single oauth_verifier.');
  return verifier;
}
