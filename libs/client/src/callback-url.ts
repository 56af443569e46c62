import { OAuthClientError } from './errors.js';

/** Takes a path as well, which is what `request.url` holds. Only the query and the fragment are ever read. */
export function parseCallbackUrl(callbackUrl: string | URL): URL {
  try {
    return new URL(callbackUrl, 'https://callback.invalid');
  } catch {
    throw new OAuthClientError('invalid_callback', 'The callback is not a URL.');
  }
}
