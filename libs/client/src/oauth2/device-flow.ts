import { setTimeout as sleep } from 'node:timers/promises';
import * as oauth from 'oauth4webapi';
import { OAuthClientError, OAuthProviderError } from '../errors.js';
import { mergeParameters } from '../http/parameters.js';
import { validated } from './library-errors.js';
import type { OAuth2GrantOptions } from './oauth2.options.js';
import type { OAuth2DeviceAuthorization, OAuth2Token } from './oauth2.types.js';
import type { Provider } from './provider.js';
import { formatScopes } from './scopes.js';
import { requestToken } from './token-endpoint.js';

const GRANT_TYPE = 'urn:ietf:params:oauth:grant-type:device_code';
const DEFAULT_INTERVAL_SECONDS = 5;
const SLOW_DOWN_SECONDS = 5;

/** RFC 8628 §3.1 and §3.2. */
export async function startDeviceAuthorization(
  provider: Provider,
  options: OAuth2GrantOptions,
): Promise<OAuth2DeviceAuthorization> {
  const scopes = provider.scopes(options.scopes);
  const metadata = await provider.metadata();
  const response = await oauth.deviceAuthorizationRequest(
    metadata,
    provider.client,
    provider.authentication,
    mergeParameters({ scope: formatScopes(scopes) }, options.parameters),
    await provider.requestOptions('deviceAuthorization'),
  );
  const fields = await validated('invalid_response', () =>
    oauth.processDeviceAuthorizationResponse(metadata, provider.client, response),
  );
  return {
    deviceCode: fields.device_code,
    userCode: fields.user_code,
    verificationUri: fields.verification_uri,
    verificationUriComplete: fields.verification_uri_complete,
    expiresAt: Date.now() + fields.expires_in * 1000,
    intervalSeconds: fields.interval ?? DEFAULT_INTERVAL_SECONDS,
    scopes,
  };
}

/** RFC 8628 §3.4 and §3.5. */
export async function pollDeviceAuthorization(
  provider: Provider,
  { deviceCode, expiresAt, intervalSeconds, scopes }: OAuth2DeviceAuthorization,
  signal?: AbortSignal,
): Promise<OAuth2Token> {
  const parameters = new URLSearchParams({ device_code: deviceCode });
  let interval = intervalSeconds;
  while (Date.now() + interval * 1000 < expiresAt) {
    await sleep(interval * 1000, undefined, { signal });
    try {
      return await requestToken(provider, { grantType: GRANT_TYPE, parameters, scopes, signal });
    } catch (error) {
      interval = nextInterval(interval, error);
    }
  }
  throw new OAuthClientError('token_expired', 'The device code expired before the user answered.');
}

/** Throws the error unless polling should go on. */
function nextInterval(seconds: number, error: unknown): number {
  if (error instanceof OAuthProviderError) {
    if (error.error === 'authorization_pending') return seconds;
    if (error.error === 'slow_down') return seconds + SLOW_DOWN_SECONDS;
  }
  if (error instanceof OAuthClientError && error.code === 'timeout') return seconds * 2;
  throw error;
}
