import { OAuthClientError } from '../errors.js';
import {
  bufferRequest,
  hasFormBody,
  type OutgoingRequest,
  withFormFields,
  withHeader,
  withQuery,
} from '../http/outgoing-request.js';
import type { TransportOptions } from '../transport.options.js';
import type { OAuth2Connection, OAuth2Token } from './oauth2.types.js';
import type { Provider } from './provider.js';
import { TokenKeeper, type TokenSource } from './token-keeper.js';

export function createConnection({ transport, options }: Provider, source: TokenSource): OAuth2Connection {
  const keeper = new TokenKeeper(source);
  return {
    getToken: () => keeper.usableToken(),
    fetch: async (input, init) =>
      transport.callResource(await bufferRequest(input, init), async (request, send) => {
        const token = await keeper.usableToken();
        const response = await send(withBearerToken(request, token, options));
        if (!keeper.renewable || !refusesToken(response)) return response;
        await response.body?.cancel();
        return send(withBearerToken(request, await keeper.usableToken(token), options));
      }),
  };
}

/** RFC 6750 §2. */
function withBearerToken(
  request: OutgoingRequest,
  { accessToken }: OAuth2Token,
  { placement }: TransportOptions,
): OutgoingRequest {
  // Checked here because the platform's error for a bad header quotes its value.
  if (!/^[ -~]+$/.test(accessToken)) throw new OAuthClientError('invalid_request', 'The access token is malformed.');
  const field = `access_token=${encodeURIComponent(accessToken)}`;
  if (placement === 'query') return withHeader(withQuery(request, field), 'cache-control', 'no-store');
  if (placement === 'body' && hasFormBody(request)) return withFormFields(request, field);
  return withHeader(request, 'authorization', `Bearer ${accessToken}`);
}

/** Many resources answer 401 without a reason. One that names another reason is not helped by a new token. */
function refusesToken({ status, headers }: Response): boolean {
  const reason = /\berror="?(\w+)/.exec(headers.get('www-authenticate') ?? '')?.[1];
  return status === 401 && (reason === undefined || reason === 'invalid_token');
}
