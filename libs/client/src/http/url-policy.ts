import { OAuthClientError } from '../errors.js';

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** Whether what is sent to the URL is hidden from the network. */
export function isConfidential(url: URL): boolean {
  return url.protocol === 'https:' || (url.protocol === 'http:' && LOOPBACK.test(url.hostname));
}

/** Parses a URL that credentials may be sent to. Errors give its `role`, as the URL itself may hold a secret. */
export function parseSecureUrl(value: string, role: string, allowInsecureHttp = false): URL {
  if (!URL.canParse(value)) throw new OAuthClientError('invalid_configuration', `The ${role} is not an absolute URL.`);
  const url = new URL(value);
  if (url.username || url.password) {
    throw new OAuthClientError('invalid_configuration', `The ${role} must not hold a user name or password.`);
  }
  if (isConfidential(url) || (allowInsecureHttp && url.protocol === 'http:')) return url;
  throw new OAuthClientError('insecure_url', `The ${role} must use https.`);
}

export function parseOrigin(value: string, allowInsecureHttp?: boolean): string {
  const url = parseSecureUrl(value, 'resource origin', allowInsecureHttp);
  if (url.href !== `${url.origin}/`) {
    throw new OAuthClientError('invalid_configuration', 'A resource origin has no path: it covers the whole host.');
  }
  return url.origin;
}
