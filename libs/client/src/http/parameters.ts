import { OAuthClientError } from '../errors.js';
import type { ExtraParameters } from '../transport.options.js';

/** Joins the protocol's parameters with the caller's, which may not replace any of them, even an unset one. */
export function mergeParameters(
  own: Readonly<Record<string, string | undefined>>,
  extra: ExtraParameters = {},
): URLSearchParams {
  const merged = new URLSearchParams();
  for (const [name, value] of Object.entries(own)) {
    if (value !== undefined) merged.set(name, value);
  }
  for (const [name, values] of Object.entries(extra)) {
    if (Object.hasOwn(own, name)) throw new OAuthClientError('invalid_request', `The session sets ${name} itself.`);
    for (const value of [values].flat()) merged.append(name, value);
  }
  return merged;
}

/** Appends to the query without encoding again what is already there. */
export function appendQuery(url: URL, query: string): URL {
  const result = new URL(url);
  result.search = [url.search.slice(1), query].filter(Boolean).join('&');
  return result;
}
