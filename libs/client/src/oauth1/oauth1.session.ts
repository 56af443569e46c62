import { FORM_CONTENT_TYPE, type SigningOptions } from '../../../oauth1/src/signing/index.js';
import { OAuthClientError } from '../errors.js';
import { bufferRequest } from '../http/outgoing-request.js';
import { appendQuery, mergeParameters } from '../http/parameters.js';
import { Transport } from '../http/transport.js';
import type { ExtraParameters } from '../transport.options.js';
import type { OAuth1SessionOptions } from './oauth1.options.js';
import type { OAuth1Connection, OAuth1PendingAuthorization, OAuth1Token } from './oauth1.types.js';
import { readCredentials, readVerifier } from './responses.js';
import { Signer } from './signer.js';

/**
 * A client of one OAuth 1.0a provider (RFC 5849). It has no current token and no current user, so one instance serves
 * all users: the flow returns a token, and `withToken` binds one to a `fetch`.
 */
export class OAuth1Session {
  readonly #options: OAuth1SessionOptions;
  readonly #transport: Transport;
  readonly #signer: Signer;

  constructor(options: OAuth1SessionOptions) {
    this.#options = { ...options };
    this.#transport = new Transport(options);
    this.#signer = new Signer(this.#options);
    for (const url of [...Object.values(options.endpoints ?? {}), ...(options.resourceOrigins ?? [])]) {
      this.#signer.assertSafeFor(this.#transport.secureUrl(url, 'endpoint'));
    }
  }

  /** Gets a request token. Send the browser to `url`, and keep `pending` for the callback. */
  async startAuthorization(
    options: {
      /** Added to the authorization URL. */
      parameters?: ExtraParameters;
      /** Added to the request for the request token. */
      requestTokenParameters?: ExtraParameters;
    } = {},
  ): Promise<{ url: string; pending: OAuth1PendingAuthorization }> {
    const { requestToken, authorization, accessToken } = this.#endpoints();
    const callback = { oauth_callback: this.#options.callbackUrl ?? 'oob' };
    const { token, secret, extra } = await this.#post(
      requestToken,
      undefined,
      callback,
      options.requestTokenParameters,
    );
    // Without the confirmation this is OAuth 1.0, which is open to session fixation (RFC 5849 §2.1).
    if (extra?.oauth_callback_confirmed !== 'true') {
      throw new OAuthClientError('invalid_response', 'The provider did not confirm the callback.');
    }
    const query = mergeParameters({ oauth_token: token }, options.parameters);
    return {
      url: appendQuery(new URL(authorization), query.toString()).href,
      pending: { provider: accessToken, requestToken: token, requestTokenSecret: secret },
    };
  }

  /** Checks the callback, given as a URL or a path with its query, and gets the access token. */
  async finishAuthorization(
    callbackUrl: string | URL,
    pending: OAuth1PendingAuthorization | undefined,
  ): Promise<OAuth1Token> {
    return this.finishWithVerifier(readVerifier(callbackUrl, this.#temporaryToken(pending).token), pending);
  }

  /** Gets the access token with a verifier that the user typed in. */
  async finishWithVerifier(verifier: string, pending: OAuth1PendingAuthorization | undefined): Promise<OAuth1Token> {
    return this.#post(this.#endpoints().accessToken, this.#temporaryToken(pending), { oauth_verifier: verifier });
  }

  /** A connection for the one user who holds `token`. It is cheap: make one for each request that you serve. */
  withToken(token: OAuth1Token): OAuth1Connection {
    // A missing token must not turn a user's request into the client's own.
    if (!token?.token) throw new OAuthClientError('invalid_request', 'withToken needs a token.');
    return this.#connect(token);
  }

  /** A connection that signs with the consumer's credentials alone. */
  asClient(): OAuth1Connection {
    return this.#connect(undefined);
  }

  #connect(token: OAuth1Token | undefined): OAuth1Connection {
    return {
      fetch: async (input, init) =>
        this.#transport.callResource(await bufferRequest(input, init), (request, send) =>
          send(this.#signer.sign(request, token)),
        ),
    };
  }

  async #post(
    url: string,
    token: OAuth1Token | undefined,
    protocol: SigningOptions['parameters'],
    form?: ExtraParameters,
  ): Promise<OAuth1Token> {
    const headers = new Headers({ 'content-type': FORM_CONTENT_TYPE });
    const body = Buffer.from(mergeParameters({}, form).toString());
    const request = this.#signer.sign({ url: new URL(url), method: 'POST', headers, body }, token, protocol);
    return readCredentials(await this.#transport.callProvider(request));
  }

  #temporaryToken(pending: OAuth1PendingAuthorization | undefined): OAuth1Token {
    if (pending?.provider !== this.#endpoints().accessToken) {
      throw new OAuthClientError('invalid_callback', 'No authorization is pending with this provider.');
    }
    return { token: pending.requestToken, secret: pending.requestTokenSecret };
  }

  #endpoints(): NonNullable<OAuth1SessionOptions['endpoints']> {
    if (!this.#options.endpoints) throw new OAuthClientError('invalid_configuration', 'This flow needs endpoints.');
    return this.#options.endpoints;
  }
}
