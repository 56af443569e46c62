import type { AuthorizedFetch } from '../transport.options.js';

/** A bearer token and what came with it, as plain JSON. Store it as you would a password. */
export interface OAuth2Token {
  readonly accessToken: string;
  readonly refreshToken?: string;
  /** Epoch milliseconds; absent when the provider gave no lifetime. */
  readonly expiresAt?: number;
  /** What was granted. */
  readonly scopes?: readonly string[];
  /** Present when the provider granted something other than what was asked for. */
  readonly scopeChange?: { readonly missing: readonly string[]; readonly added: readonly string[] };
  readonly idToken?: string;
  /** The validated claims of the ID token. */
  readonly claims?: { readonly iss: string; readonly sub: string; readonly [claim: string]: unknown };
  /** Fields of the response that no standard names. */
  readonly extra?: Readonly<Record<string, unknown>>;
}

/** Plain JSON to keep in the user's own server-side session until the callback, and to use once. */
export interface OAuth2PendingAuthorization {
  readonly provider: string;
  readonly state: string;
  readonly scopes: readonly string[];
  /** Absent in the implicit flow. */
  readonly codeVerifier?: string;
  readonly nonce?: string;
  /** The request's `max_age`, which the ID token's `auth_time` must meet. */
  readonly maxAgeSeconds?: number;
}

/** Show the user `userCode` and `verificationUri`; keep `deviceCode` secret. */
export interface OAuth2DeviceAuthorization {
  readonly deviceCode: string;
  readonly userCode: string;
  readonly verificationUri: string;
  readonly verificationUriComplete?: string;
  /** Epoch milliseconds. */
  readonly expiresAt: number;
  readonly intervalSeconds: number;
  readonly scopes: readonly string[];
}

export interface OAuth2ConnectionOptions {
  /** Saves each new token. Waiting calls go on once it resolves; if it rejects, the next call tries it again. */
  readonly onToken?: (token: OAuth2Token) => unknown;
}

/** Calls resources on behalf of one user, or of the client itself. */
export interface OAuth2Connection {
  /** Adds the token, renewing it when it has expired or is refused. */
  readonly fetch: AuthorizedFetch;
  /** The current token, renewed first if it has expired. */
  getToken(): Promise<OAuth2Token>;
}
