import { LRUCache } from 'lru-cache';
import { OAuthClientError } from '../errors.js';
import type { OAuth2Token } from './oauth2.types.js';
import type { Provider } from './provider.js';
import { requestToken } from './token-endpoint.js';

const REMEMBERED_MS = 60_000;
const MAX_REMEMBERED = 10_000;

/**
 * Refreshes each token once, however many copies of it were loaded: a provider that rotates refresh tokens takes a
 * second use for theft (RFC 9700 §4.14.2). Results are found by the old token, so only its holder can get them.
 */
export class Refresher {
  readonly #provider: Provider;
  readonly #successors: LRUCache<string, Promise<OAuth2Token>>;

  constructor(provider: Provider) {
    this.#provider = provider;
    this.#successors = new LRUCache({ max: MAX_REMEMBERED, ttl: provider.transport.timeoutMs + REMEMBERED_MS });
  }

  async refresh(token: OAuth2Token): Promise<OAuth2Token> {
    const visited = new Set([keyOf(token)]);
    let newest = await (this.#successors.get(keyOf(token)) ?? this.#start(token));
    // A late caller must not get, and then save, a token that has been replaced in its turn.
    while (!visited.has(keyOf(newest))) {
      visited.add(keyOf(newest));
      newest = (await this.#successors.get(keyOf(newest))) ?? newest;
    }
    return newest;
  }

  #start(token: OAuth2Token): Promise<OAuth2Token> {
    const successor = this.#request(token).catch((error: unknown) => {
      this.#successors.delete(keyOf(token));
      throw error;
    });
    this.#successors.set(keyOf(token), successor);
    return successor;
  }

  /** RFC 6749 §6. */
  async #request({ refreshToken, scopes = [], idToken, claims, extra }: OAuth2Token): Promise<OAuth2Token> {
    if (!refreshToken) throw new OAuthClientError('token_expired', 'The token has no refresh token to renew it.');
    const parameters = new URLSearchParams({ refresh_token: refreshToken });
    const next = await requestToken(this.#provider, { grantType: 'refresh_token', parameters, scopes });
    // OpenID Connect Core §12.2.
    if (claims && next.claims && next.claims.sub !== claims.sub) {
      throw new OAuthClientError('invalid_response', 'The refreshed ID token names another user.');
    }
    return {
      ...next,
      refreshToken: next.refreshToken ?? refreshToken,
      idToken: next.idToken ?? idToken,
      claims: next.claims ?? claims,
      extra: { ...extra, ...next.extra },
    };
  }
}

/** Has the access token too, so that a refresh token that does not rotate can be used again. */
function keyOf({ accessToken, refreshToken }: OAuth2Token): string {
  return JSON.stringify([accessToken, refreshToken]);
}
