import type { OutgoingRequest } from './outgoing-request.js';

const REDIRECT_STATUSES = [301, 302, 303, 307, 308];
const BODY_HEADERS = ['content-type', 'content-length', 'content-encoding', 'content-language', 'content-location'];

export function isRedirect({ status, headers }: Response): boolean {
  return REDIRECT_STATUSES.includes(status) && headers.has('location');
}

/** The request that follows a redirect, by the rules of `fetch`; undefined when it leaves the origin. */
export function sameOriginRedirect(request: OutgoingRequest, response: Response): OutgoingRequest | undefined {
  const location = response.headers.get('location') ?? '';
  if (!URL.canParse(location, request.url.href)) return undefined;
  const url = new URL(location, request.url);
  if (url.origin !== request.url.origin) return undefined;
  dropEchoedCredentials(url);
  if (!turnsIntoGet(request.method, response.status)) return { ...request, url };
  const headers = new Headers(request.headers);
  for (const name of BODY_HEADERS) headers.delete(name);
  return { ...request, url, headers, method: 'GET', body: undefined };
}

function turnsIntoGet(method: string, status: number): boolean {
  return status === 303 ? method !== 'HEAD' : status < 303 && method === 'POST';
}

/** A redirect often repeats the query, and with it the credentials, which the next request gets afresh. */
function dropEchoedCredentials(url: URL): void {
  const pairs = url.search.slice(1).split('&');
  url.search = pairs.filter((pair) => !/^(access_token=|oauth_)/.test(pair)).join('&');
}
