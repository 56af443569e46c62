import { createPrivateKey, type KeyObject } from 'node:crypto';
import {
  formatAuthorizationHeader,
  formatForm,
  isSignatureMethod,
  MalformedRequestError,
  type Parameter,
  type SignatureMethod,
  type SigningOptions,
  signRequest,
} from '../../../oauth1/src/signing/index.js';
import { OAuthClientError } from '../errors.js';
import { hasFormBody, type OutgoingRequest, withFormFields, withHeader, withQuery } from '../http/outgoing-request.js';
import { isConfidential } from '../http/url-policy.js';
import type { OAuth1SessionOptions } from './oauth1.options.js';
import type { OAuth1Token } from './oauth1.types.js';

/** Signs requests with one consumer's credentials. */
export class Signer {
  readonly #options: OAuth1SessionOptions;
  readonly #method: SignatureMethod;
  readonly #rsaKey: KeyObject | undefined;

  constructor(options: OAuth1SessionOptions) {
    const { consumerKey, consumerSecret, privateKey, signatureMethod = 'HMAC-SHA1' } = options;
    if (!consumerKey) throw misconfigured('A session needs a consumerKey.');
    if (!isSignatureMethod(signatureMethod)) throw misconfigured('signatureMethod names an unknown method.');
    if (signatureMethod === 'RSA-SHA1') this.#rsaKey = parseRsaKey(privateKey);
    else if (!consumerSecret) throw misconfigured(`${signatureMethod} needs a consumerSecret.`);
    this.#options = options;
    this.#method = signatureMethod;
  }

  /** PLAINTEXT sends the secrets themselves, so `allowInsecureHttp` does not extend to it (RFC 5849 §3.4.4). */
  assertSafeFor(url: URL): void {
    if (this.#method === 'PLAINTEXT' && !isConfidential(url)) {
      throw new OAuthClientError('insecure_url', 'PLAINTEXT must use https.');
    }
  }

  sign(request: OutgoingRequest, token?: OAuth1Token, parameters?: SigningOptions['parameters']): OutgoingRequest {
    const { method, url, headers, body } = request;
    const { consumerKey, consumerSecret, bodyHash } = this.#options;
    try {
      const protocol = signRequest(
        { method, url: url.href, contentType: headers.get('content-type') ?? undefined, body },
        {
          signatureMethod: this.#method,
          consumerKey,
          consumerSecret,
          rsaKey: this.#rsaKey,
          token: token?.token,
          tokenSecret: token?.secret,
          bodyHash,
          parameters: { ...parameters, oauth_version: '1.0' },
        },
      );
      return this.#place(request, protocol);
    } catch (error) {
      throw error instanceof MalformedRequestError ? new OAuthClientError('invalid_request', error.message) : error;
    }
  }

  /** RFC 5849 §3.5. */
  #place(request: OutgoingRequest, parameters: Parameter[]): OutgoingRequest {
    const { placement, realm } = this.#options;
    if (placement === 'query') return withQuery(request, formatForm(parameters));
    if (placement === 'body' && hasFormBody(request)) return withFormFields(request, formatForm(parameters));
    return withHeader(request, 'authorization', formatAuthorizationHeader({ realm, parameters }));
  }
}

function parseRsaKey(privateKey: string | KeyObject | undefined): KeyObject {
  const key = typeof privateKey === 'string' ? parsePem(privateKey) : privateKey;
  if (key?.type !== 'private' || key.asymmetricKeyType !== 'rsa')
    throw misconfigured('RSA-SHA1 needs an RSA privateKey.');
  return key;
}

function parsePem(pem: string): KeyObject {
  try {
    return createPrivateKey(pem);
  } catch {
    throw misconfigured('privateKey is not an unencrypted private key in PEM form.');
  }
}

function misconfigured(message: string): OAuthClientError {
  return new OAuthClientError('invalid_configuration', message);
}
