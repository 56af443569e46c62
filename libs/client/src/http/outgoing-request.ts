import { isFormContentType } from '../../../oauth1/src/signing/index.js';
import { OAuthClientError } from '../errors.js';
import { appendQuery } from './parameters.js';

/** A request with its body in memory, so that it can be signed and sent again. */
export interface OutgoingRequest {
  readonly url: URL;
  readonly method: string;
  readonly headers: Headers;
  readonly body?: Uint8Array;
  readonly signal?: AbortSignal;
  readonly redirect?: Request['redirect'];
}

export async function bufferRequest(input: string | URL | Request, init?: RequestInit): Promise<OutgoingRequest> {
  const request = parseRequest(input, init);
  return {
    url: new URL(request.url),
    method: request.method,
    headers: request.headers,
    body: request.body ? new Uint8Array(await request.arrayBuffer()) : undefined,
    // A copied Request stops following the caller's signal once it is garbage collected.
    signal: init?.signal ?? (input instanceof Request ? input.signal : undefined),
    redirect: request.redirect,
  };
}

export function withHeader(request: OutgoingRequest, name: string, value: string): OutgoingRequest {
  const headers = new Headers(request.headers);
  headers.set(name, value);
  return { ...request, headers };
}

export function withQuery(request: OutgoingRequest, query: string): OutgoingRequest {
  return { ...request, url: appendQuery(request.url, query) };
}

/** Whether the body can carry credentials (RFC 6750 §2.2, RFC 5849 §3.5.2). */
export function hasFormBody({ method, headers }: OutgoingRequest): boolean {
  return method !== 'GET' && method !== 'HEAD' && isFormContentType(headers.get('content-type'));
}

export function withFormFields(request: OutgoingRequest, fields: string): OutgoingRequest {
  const body = request.body?.length ? Buffer.concat([request.body, Buffer.from(`&${fields}`)]) : Buffer.from(fields);
  return withHeader({ ...request, body }, 'content-length', String(body.length));
}

function parseRequest(input: string | URL | Request, init?: RequestInit): Request {
  try {
    return new Request(input, init);
  } catch {
    // The platform's message quotes the URL or the header at fault.
    throw new OAuthClientError('invalid_request', 'The URL, method, headers or body of the request are not valid.');
  }
}
