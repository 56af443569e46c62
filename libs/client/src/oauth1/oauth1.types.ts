import type { AuthorizedFetch } from '../transport.options.js';

/** Token credentials, as plain JSON. Store them as you would a password. */
export interface OAuth1Token {
  readonly token: string;
  readonly secret: string;
  /** The other fields of the response, such as a user id. */
  readonly extra?: Readonly<Record<string, string>>;
}

/** Plain JSON to keep in the user's own server-side session until the callback, and to use once. */
export interface OAuth1PendingAuthorization {
  readonly provider: string;
  readonly requestToken: string;
  readonly requestTokenSecret: string;
}

/** Calls resources on behalf of one user, or of the client itself. */
export interface OAuth1Connection {
  /** Signs each request. */
  readonly fetch: AuthorizedFetch;
}
