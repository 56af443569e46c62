import { randomBytes } from 'node:crypto';
import { signatureBaseString } from './base-string.js';
import { createBodyHash } from './body-hash.js';
import { isFormContentType, type Parameter } from './form-encoding.js';
import { bodyParameters, type HttpRequest, queryParameters } from './http-request.js';
import { MalformedRequestError } from './malformed-request.error.js';
import { createSignature, type SignatureKeys, type SignatureMethod } from './signature.js';

export interface SigningOptions extends SignatureKeys {
  readonly signatureMethod: SignatureMethod;
  readonly consumerKey: string;
  readonly token?: string;
  /** More protocol parameters, such as `oauth_callback`, `oauth_verifier` or `oauth_version`. */
  readonly parameters?: Readonly<Record<`oauth_${string}`, string>>;
  /** Adds `oauth_body_hash` to a request that may have a body and is not a form. */
  readonly bodyHash?: boolean;
  readonly nonce?: string;
  readonly timestampSeconds?: number;
}

/** 30 hex digits: the longest nonce that an oauthlib server accepts by default. */
const NONCE_BYTES = 15;

/** The protocol parameters to add to a request, signature included (RFC 5849 §3.1). */
export function signRequest(request: HttpRequest, options: SigningOptions): Parameter[] {
  const own = [...queryParameters(request), ...bodyParameters(request)];
  if (own.some(([name]) => name.startsWith('oauth_'))) {
    throw new MalformedRequestError('The request already has protocol parameters.');
  }
  const protocol = protocolParameters(request, options);
  const baseString = signatureBaseString(request.method, request.url, [...own, ...protocol]);
  return [...protocol, ['oauth_signature', createSignature(options.signatureMethod, baseString, options)]];
}

function protocolParameters(request: HttpRequest, options: SigningOptions): Parameter[] {
  return Object.entries({
    ...options.parameters,
    oauth_consumer_key: options.consumerKey,
    ...(options.token !== undefined && { oauth_token: options.token }),
    oauth_signature_method: options.signatureMethod,
    oauth_timestamp: String(options.timestampSeconds ?? Math.floor(Date.now() / 1000)),
    oauth_nonce: options.nonce ?? randomBytes(NONCE_BYTES).toString('hex'),
    ...(options.bodyHash &&
      takesBodyHash(request) && { oauth_body_hash: createBodyHash(options.signatureMethod, request.body) }),
  });
}

function takesBodyHash({ method, contentType }: HttpRequest): boolean {
  return !['GET', 'HEAD'].includes(method.toUpperCase()) && !isFormContentType(contentType);
}
