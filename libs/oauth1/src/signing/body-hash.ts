import { createHash } from 'node:crypto';
import type { SignatureMethod } from './signature.js';

/** The value of `oauth_body_hash`, which extends the signature to a body that is not a form. */
export function createBodyHash(method: SignatureMethod, body: string | Uint8Array = ''): string {
  return createHash(method === 'HMAC-SHA256' ? 'sha256' : 'sha1')
    .update(body)
    .digest('base64');
}

/** Takes SHA-1 under every method, as oauthlib sends it. The hash is signed, so only the client can choose that. */
export function verifyBodyHash(method: SignatureMethod, body: string | Uint8Array | undefined, hash: string): boolean {
  return hash === createBodyHash(method, body) || hash === createBodyHash('HMAC-SHA1', body);
}
