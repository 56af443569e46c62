import { createHash, createHmac, type KeyObject, sign, timingSafeEqual, verify } from 'node:crypto';
import { percentEncode } from './percent-encoding.js';

export const SIGNATURE_METHODS = ['HMAC-SHA1', 'HMAC-SHA256', 'RSA-SHA1', 'PLAINTEXT'] as const;
export type SignatureMethod = (typeof SIGNATURE_METHODS)[number];

export interface SignatureKeys {
  readonly consumerSecret?: string;
  /** RSA-SHA1 ignores it (RFC 5849 §3.4.3). */
  readonly tokenSecret?: string;
  /** The private key to sign, the public key to verify. */
  readonly rsaKey?: KeyObject;
}

export function isSignatureMethod(name: string): name is SignatureMethod {
  return SIGNATURE_METHODS.some((method) => method === name);
}

/** The value of `oauth_signature` (RFC 5849 §3.4.2 to §3.4.4). */
export function createSignature(method: SignatureMethod, baseString: string, keys: SignatureKeys): string {
  switch (method) {
    case 'HMAC-SHA1':
      return createHmac('sha1', sharedKey(keys)).update(baseString).digest('base64');
    case 'HMAC-SHA256':
      return createHmac('sha256', sharedKey(keys)).update(baseString).digest('base64');
    case 'PLAINTEXT':
      return sharedKey(keys);
    case 'RSA-SHA1':
      if (!isRsaKey(keys.rsaKey)) throw new TypeError('RSA-SHA1 needs an RSA private key.');
      return sign('sha1', Buffer.from(baseString), keys.rsaKey).toString('base64');
  }
}

/** False, too, when the consumer has no key for the method: a missing secret is never taken for an empty one. */
export function verifySignature(
  method: SignatureMethod,
  baseString: string,
  signature: string,
  keys: SignatureKeys,
): boolean {
  if (method === 'RSA-SHA1') {
    const bytes = Buffer.from(signature, 'base64');
    return isRsaKey(keys.rsaKey) && verify('sha1', Buffer.from(baseString), keys.rsaKey, bytes);
  }
  if (!keys.consumerSecret) return false;
  // Digests have one length, so the comparison hides the length of a PLAINTEXT secret as well.
  return timingSafeEqual(sha256(signature), sha256(createSignature(method, baseString, keys)));
}

function sharedKey({ consumerSecret, tokenSecret = '' }: SignatureKeys): string {
  if (consumerSecret === undefined) throw new TypeError('This signature method needs a consumer secret.');
  return `${percentEncode(consumerSecret)}&${percentEncode(tokenSecret)}`;
}

function isRsaKey(key: KeyObject | undefined): key is KeyObject {
  return key?.asymmetricKeyType === 'rsa';
}

function sha256(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
