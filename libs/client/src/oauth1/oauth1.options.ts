import type { KeyObject } from 'node:crypto';
import type { TransportOptions } from '../transport.options.js';

export interface OAuth1SessionOptions extends TransportOptions {
  readonly consumerKey: string;
  /** Needed by every method but RSA-SHA1. */
  readonly consumerSecret?: string;
  /** The key for RSA-SHA1; a string is PEM. */
  readonly privateKey?: string | KeyObject;
  /** Default: `HMAC-SHA1`. */
  readonly signatureMethod?: 'HMAC-SHA1' | 'HMAC-SHA256' | 'RSA-SHA1' | 'PLAINTEXT';
  /** Not needed by a client that already has its tokens, or uses none. */
  readonly endpoints?: { readonly requestToken: string; readonly authorization: string; readonly accessToken: string };
  /** Default: `oob`, where the provider shows the user a verifier to type in. */
  readonly callbackUrl?: string;
  /** Sent in the `Authorization` header. */
  readonly realm?: string;
  /** Signs bodies that are not forms with `oauth_body_hash`, which some providers refuse. Default: false. */
  readonly bodyHash?: boolean;
}
