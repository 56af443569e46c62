import * as oauth from 'oauth4webapi';
import { OAuthClientError } from '../errors.js';
import { appendQuery, mergeParameters } from '../http/parameters.js';
import type { OAuth2GrantOptions } from './oauth2.options.js';
import type { OAuth2PendingAuthorization } from './oauth2.types.js';
import type { Provider } from './provider.js';
import { formatScopes } from './scopes.js';

/** Builds the URL that the browser is sent to (RFC 6749 §4.1.1 and §4.2.1, RFC 7636 §4.3). */
export async function startAuthorization(
  provider: Provider,
  responseType: 'code' | 'token',
  options: OAuth2GrantOptions,
): Promise<{ url: string; pending: OAuth2PendingAuthorization }> {
  const url = await provider.endpointUrl('authorization');
  const pending = await createPending(provider, responseType, provider.scopes(options.scopes));
  const parameters = mergeParameters(
    {
      response_type: responseType,
      client_id: provider.client.client_id,
      redirect_uri: redirectUri(provider),
      scope: formatScopes(pending.scopes),
      state: pending.state,
      nonce: pending.nonce,
      code_challenge: pending.codeVerifier && (await oauth.calculatePKCECodeChallenge(pending.codeVerifier)),
      code_challenge_method: pending.codeVerifier && 'S256',
    },
    options.parameters,
  );
  if (!/^\d+$/.test(parameters.get('max_age') ?? '0')) {
    throw new OAuthClientError('invalid_request', 'max_age must be a whole number of seconds.');
  }
  await provider.mendRequest({ endpoint: 'authorization', url, headers: new Headers(), parameters });
  const maxAgeSeconds = pending.nonce && parameters.has('max_age') ? Number(parameters.get('max_age')) : undefined;
  return { url: appendQuery(url, parameters.toString()).href, pending: { ...pending, maxAgeSeconds } };
}

export function redirectUri({ options }: Provider): string {
  if (!options.redirectUri) throw new OAuthClientError('invalid_configuration', 'This flow needs a redirectUri.');
  return options.redirectUri;
}

async function createPending(
  provider: Provider,
  responseType: 'code' | 'token',
  scopes: readonly string[],
): Promise<OAuth2PendingAuthorization> {
  const pending = { provider: (await provider.metadata()).issuer, state: oauth.generateRandomState(), scopes };
  if (responseType === 'token') return pending;
  const signsIn = scopes.includes('openid');
  if (signsIn && provider.options.issuer === undefined) {
    throw new OAuthClientError('invalid_configuration', 'The openid scope needs an issuer.');
  }
  const nonce = signsIn ? oauth.generateRandomNonce() : undefined;
  return { ...pending, codeVerifier: oauth.generateRandomCodeVerifier(), nonce };
}
