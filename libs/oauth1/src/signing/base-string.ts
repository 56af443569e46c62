import type { Parameter } from './form-encoding.js';
import { splitUrl } from './http-request.js';
import { percentEncode } from './percent-encoding.js';

/** The text that is signed (RFC 5849 §3.4.1.1). `parameters` holds those of the query, header and body. */
export function signatureBaseString(method: string, url: string, parameters: readonly Parameter[]): string {
  return [method.toUpperCase(), baseStringUri(url), normalizeParameters(parameters)].map(percentEncode).join('&');
}

/** RFC 5849 §3.4.1.2. */
export function baseStringUri(url: string): string {
  const { origin, path } = splitUrl(url);
  return origin + path;
}

/** Sorts after encoding, by name and then by value (RFC 5849 §3.4.1.3.2). */
export function normalizeParameters(parameters: readonly Parameter[]): string {
  return parameters
    .filter(([name]) => name !== 'oauth_signature')
    .map(([name, value]) => ({ name: percentEncode(name), value: percentEncode(value) }))
    .sort((a, b) => compareAscii(a.name, b.name) || compareAscii(a.value, b.value))
    .map(({ name, value }) => `${name}=${value}`)
    .join('&');
}

function compareAscii(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}
