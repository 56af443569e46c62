import * as oauth from 'oauth4webapi';
import { OAuthClientError } from '../errors.js';
import { mergeParameters } from '../http/parameters.js';
import { validated } from './library-errors.js';
import type { OAuth2GrantOptions } from './oauth2.options.js';
import type { OAuth2Token } from './oauth2.types.js';
import type { Provider } from './provider.js';
import { formatScopes, grantedScopes } from './scopes.js';

/** Runs a grant that takes one request and a `scope`. */
export function requestGrant(
  provider: Provider,
  grantType: string,
  credentials: Record<string, string>,
  options: OAuth2GrantOptions,
): Promise<OAuth2Token> {
  const scopes = provider.scopes(options.scopes);
  const parameters = mergeParameters({ ...credentials, scope: formatScopes(scopes) }, options.parameters);
  return requestToken(provider, { grantType, parameters, scopes });
}

export async function requestToken(
  provider: Provider,
  request: { grantType: string; parameters: URLSearchParams; scopes: readonly string[]; signal?: AbortSignal },
): Promise<OAuth2Token> {
  const response = await oauth.genericTokenEndpointRequest(
    await provider.metadata(),
    provider.client,
    provider.authentication,
    request.grantType,
    request.parameters,
    await provider.requestOptions('token', request.signal),
  );
  return readTokenResponse(provider, response, request.scopes);
}

export async function readTokenResponse(
  provider: Provider,
  response: Response,
  asked: readonly string[],
): Promise<OAuth2Token> {
  const metadata = await provider.metadata();
  const fields = await validated('invalid_response', () =>
    oauth.processGenericTokenEndpointResponse(metadata, provider.client, response),
  );
  return toToken(fields, asked);
}

export function toToken(fields: oauth.TokenEndpointResponse, asked: readonly string[]): OAuth2Token {
  const { access_token, token_type, refresh_token, expires_in, scope, id_token, ...extra } = fields;
  // A client must not use a token whose type it does not understand (RFC 6749 §7.1).
  if (token_type !== 'bearer') throw new OAuthClientError('invalid_response', 'The token is not a bearer token.');
  return {
    accessToken: access_token,
    refreshToken: refresh_token,
    expiresAt: expires_in === undefined ? undefined : Date.now() + Math.floor(expires_in * 1000),
    ...grantedScopes(asked, scope),
    idToken: id_token,
    claims: oauth.getValidatedIdTokenClaims(fields),
    extra,
  };
}
