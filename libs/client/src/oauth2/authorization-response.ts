import * as oauth from 'oauth4webapi';
import { parseCallbackUrl } from '../callback-url.js';
import { OAuthClientError } from '../errors.js';
import { mergeParameters } from '../http/parameters.js';
import type { ExtraParameters } from '../transport.options.js';
import { redirectUri } from './authorization-request.js';
import { validated } from './library-errors.js';
import type { OAuth2PendingAuthorization, OAuth2Token } from './oauth2.types.js';
import type { Provider } from './provider.js';
import { readTokenResponse, toToken } from './token-endpoint.js';

/** Checks the callback and exchanges its code (RFC 6749 §4.1.2 and §4.1.3). */
export async function redeemCode(
  provider: Provider,
  callbackUrl: string | URL,
  pending: OAuth2PendingAuthorization | undefined,
  parameters?: ExtraParameters,
): Promise<OAuth2Token> {
  if (!pending?.codeVerifier) throw notStarted();
  const { codeVerifier, nonce, scopes } = pending;
  const { client, authentication } = provider;
  const callback = await checkCallback(provider, parseCallbackUrl(callbackUrl).searchParams, pending);
  const metadata = await provider.metadata();
  const options = {
    ...(await provider.requestOptions('token')),
    additionalParameters: mergeParameters({}, parameters),
  };
  const response = await validated('invalid_callback', () =>
    oauth.authorizationCodeGrantRequest(
      metadata,
      client,
      authentication,
      callback,
      redirectUri(provider),
      codeVerifier,
      options,
    ),
  );
  const fields = await validated('invalid_response', () =>
    oauth.processAuthorizationCodeResponse(metadata, client, response, {
      expectedNonce: nonce,
      maxAge: pending.maxAgeSeconds,
    }),
  );
  return toToken(fields, scopes);
}

/** Reads a token from the fragment of the callback (RFC 6749 §4.2.2). */
export async function readImplicitResponse(
  provider: Provider,
  callbackUrl: string | URL,
  pending: OAuth2PendingAuthorization | undefined,
): Promise<OAuth2Token> {
  // A code flow must not be finished with a token that the browser supplies.
  if (!pending || pending.codeVerifier) throw notStarted();
  const fragment = new URLSearchParams(parseCallbackUrl(callbackUrl).hash.slice(1));
  const callback = await checkCallback(provider, fragment, pending);
  for (const name of ['state', 'iss', 'refresh_token']) callback.delete(name);
  const text = JSON.stringify(Object.fromEntries(callback));
  const response = await provider.mendResponse('token', { status: 200, headers: new Headers(), text });
  return readTokenResponse(provider, response, pending.scopes);
}

async function checkCallback(
  provider: Provider,
  callback: URLSearchParams,
  pending: OAuth2PendingAuthorization,
): Promise<URLSearchParams> {
  const metadata = await provider.metadata();
  if (!pending.state || pending.provider !== metadata.issuer) throw notStarted();
  if (provider.options.issuer === undefined) callback.delete('iss');
  return validated('invalid_callback', () =>
    oauth.validateAuthResponse(metadata, provider.client, callback, pending.state),
  );
}

function notStarted(): OAuthClientError {
  return new OAuthClientError('invalid_callback', 'No authorization of this kind is pending with this provider.');
}
