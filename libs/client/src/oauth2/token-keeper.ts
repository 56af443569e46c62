import { OAuthClientError } from '../errors.js';
import type { OAuth2ConnectionOptions, OAuth2Token } from './oauth2.types.js';

/** Renewing a little early keeps a token from expiring on its way. */
const EXPIRY_MARGIN_MS = 30_000;

export interface TokenSource extends OAuth2ConnectionOptions {
  readonly token?: OAuth2Token;
  /** Absent when the token cannot be renewed. */
  readonly renew?: (old: OAuth2Token | undefined) => Promise<OAuth2Token>;
}

/** Holds one connection's token, and renews and saves it once however many calls wait. */
export class TokenKeeper {
  readonly #source: TokenSource;
  #token: OAuth2Token | undefined;
  #marginMs: number;
  #unsaved = false;
  #update: Promise<OAuth2Token> | undefined;

  constructor(source: TokenSource) {
    this.#source = source;
    this.#token = source.token;
    this.#marginMs = source.renew ? EXPIRY_MARGIN_MS : 0;
  }

  get renewable(): boolean {
    return this.#source.renew !== undefined;
  }

  /** A saved, unexpired token, other than the one that a resource has just refused. */
  async usableToken(refused?: OAuth2Token): Promise<OAuth2Token> {
    if (this.#update) return this.#update;
    const token = this.#token !== refused && !this.#expiresSoon() ? this.#token : undefined;
    if (token && !this.#unsaved) return token;
    this.#update = this.#renewAndSave(token).finally(() => (this.#update = undefined));
    return this.#update;
  }

  #expiresSoon(): boolean {
    return (this.#token?.expiresAt ?? Infinity) - this.#marginMs <= Date.now();
  }

  async #renewAndSave(stillGood: OAuth2Token | undefined): Promise<OAuth2Token> {
    const token = stillGood ?? (await this.#renew());
    await this.#source.onToken?.(token);
    this.#unsaved = false;
    return token;
  }

  async #renew(): Promise<OAuth2Token> {
    if (!this.#source.renew) throw new OAuthClientError('token_expired', 'The token expired and cannot be renewed.');
    const token = await this.#source.renew(this.#token);
    this.#token = token;
    this.#unsaved = true;
    // A token that lives less than the margin would otherwise be renewed for every call.
    this.#marginMs = Math.min(EXPIRY_MARGIN_MS, Math.max(0, (token.expiresAt ?? Infinity) - Date.now()) / 2);
    return token;
  }
}
