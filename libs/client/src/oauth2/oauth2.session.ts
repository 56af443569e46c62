import { OAuthClientError } from '../errors.js';
import { Transport } from '../http/transport.js';
import { startAuthorization } from './authorization-request.js';
import { readImplicitResponse, redeemCode } from './authorization-response.js';
import { createConnection } from './connection.js';
import { pollDeviceAuthorization, startDeviceAuthorization } from './device-flow.js';
import type { OAuth2GrantOptions, OAuth2SessionOptions } from './oauth2.options.js';
import type {
  OAuth2Connection,
  OAuth2ConnectionOptions,
  OAuth2DeviceAuthorization,
  OAuth2PendingAuthorization,
  OAuth2Token,
} from './oauth2.types.js';
import { Provider } from './provider.js';
import { Refresher } from './refresher.js';
import { revokeToken } from './revocation.js';
import { requestGrant } from './token-endpoint.js';

/**
 * A client of one OAuth 2 provider. It has no current token and no current user, so one instance serves all users:
 * flows return tokens, and `withToken` binds one to a `fetch`.
 */
export class OAuth2Session {
  readonly #provider: Provider;
  readonly #refresher: Refresher;

  constructor(options: OAuth2SessionOptions) {
    this.#provider = new Provider({ ...options }, new Transport(options));
    this.#refresher = new Refresher(this.#provider);
  }

  /** Starts the code flow with state and PKCE. Send the browser to `url`, and keep `pending` for the callback. */
  startAuthorization(options: OAuth2GrantOptions = {}): Promise<{ url: string; pending: OAuth2PendingAuthorization }> {
    return startAuthorization(this.#provider, 'code', options);
  }

  /** Checks the callback, given as a URL or a path with its query, and exchanges the code. */
  finishAuthorization(
    callbackUrl: string | URL,
    pending: OAuth2PendingAuthorization | undefined,
    options: Pick<OAuth2GrantOptions, 'parameters'> = {},
  ): Promise<OAuth2Token> {
    return redeemCode(this.#provider, callbackUrl, pending, options.parameters);
  }

  /** Starts the implicit flow, for providers that offer no other (RFC 9700 §2.1.2 advises against it). */
  startImplicitAuthorization(
    options: OAuth2GrantOptions = {},
  ): Promise<{ url: string; pending: OAuth2PendingAuthorization }> {
    return startAuthorization(this.#provider, 'token', options);
  }

  /** Reads the token from the callback's fragment. */
  finishImplicitAuthorization(
    callbackUrl: string | URL,
    pending: OAuth2PendingAuthorization | undefined,
  ): Promise<OAuth2Token> {
    return readImplicitResponse(this.#provider, callbackUrl, pending);
  }

  startDeviceAuthorization(options: OAuth2GrantOptions = {}): Promise<OAuth2DeviceAuthorization> {
    return startDeviceAuthorization(this.#provider, options);
  }

  /** Polls until the user answers, the code expires or the signal aborts. */
  finishDeviceAuthorization(
    device: OAuth2DeviceAuthorization,
    options: { signal?: AbortSignal } = {},
  ): Promise<OAuth2Token> {
    return pollDeviceAuthorization(this.#provider, device, options.signal);
  }

  async clientCredentials(options: OAuth2GrantOptions = {}): Promise<OAuth2Token> {
    return requestGrant(this.#provider, 'client_credentials', {}, options);
  }

  /** The password grant, for providers that offer no other (RFC 9700 §2.4 forbids it). */
  async password(username: string, password: string, options: OAuth2GrantOptions = {}): Promise<OAuth2Token> {
    return requestGrant(this.#provider, 'password', { username, password }, options);
  }

  /** Exchanges a signed JWT for a token (RFC 7523 §2.1). */
  async jwtBearer(assertion: string, options: OAuth2GrantOptions = {}): Promise<OAuth2Token> {
    return requestGrant(this.#provider, 'urn:ietf:params:oauth:grant-type:jwt-bearer', { assertion }, options);
  }

  /** Gives the token's successor. Calls made with the same token at about the same time share one request. */
  refresh(token: OAuth2Token): Promise<OAuth2Token> {
    return this.#refresher.refresh(token);
  }

  /** Revokes the refresh token, if any, and the access token. */
  revoke(token: OAuth2Token): Promise<void> {
    return revokeToken(this.#provider, token);
  }

  /** A connection for the one user who holds `token`. It is cheap: make one for each request that you serve. */
  withToken(token: OAuth2Token, { onToken }: OAuth2ConnectionOptions = {}): OAuth2Connection {
    if (!token?.accessToken) throw new OAuthClientError('invalid_request', 'withToken needs a token.');
    const renew = token.refreshToken ? (old: OAuth2Token = token) => this.refresh(old) : undefined;
    return createConnection(this.#provider, { token, onToken, renew });
  }

  /** A connection for the client itself, which gets its tokens by client credentials. Make it once and keep it. */
  asClient(options: OAuth2GrantOptions & OAuth2ConnectionOptions = {}): OAuth2Connection {
    return createConnection(this.#provider, { onToken: options.onToken, renew: () => this.clientCredentials(options) });
  }
}
