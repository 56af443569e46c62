import { OAuthClientError } from '../errors.js';
import type { TransportOptions } from '../transport.options.js';
import type { OutgoingRequest } from './outgoing-request.js';
import { isRedirect, sameOriginRedirect } from './redirects.js';
import { parseOrigin, parseSecureUrl } from './url-policy.js';

export interface ProviderAnswer {
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
}

const DEFAULT_TIMEOUT_SECONDS = 30;
const MAX_TIMEOUT_SECONDS = 86_400;
const MAX_ANSWER_BYTES = 1024 * 1024;
const MAX_REDIRECTS = 10;

/** The only code that reaches the network. It decides where a request may go and how long it may take. */
export class Transport {
  readonly timeoutMs: number;
  readonly #allowInsecureHttp: boolean;
  readonly #resourceOrigins: ReadonlySet<string>;

  constructor({ timeoutSeconds = DEFAULT_TIMEOUT_SECONDS, allowInsecureHttp, resourceOrigins = [] }: TransportOptions) {
    if (!(timeoutSeconds > 0 && timeoutSeconds <= MAX_TIMEOUT_SECONDS)) {
      throw new OAuthClientError('invalid_configuration', 'timeoutSeconds must be above zero and at most a day.');
    }
    this.timeoutMs = Math.ceil(timeoutSeconds * 1000);
    this.#allowInsecureHttp = allowInsecureHttp === true;
    this.#resourceOrigins = new Set(resourceOrigins.map((origin) => parseOrigin(origin, this.#allowInsecureHttp)));
  }

  secureUrl(value: string, role: string): URL {
    return parseSecureUrl(value, role, this.#allowInsecureHttp);
  }

  /** Calls one of the provider's own endpoints. A redirect is never followed. */
  callProvider(request: OutgoingRequest): Promise<ProviderAnswer> {
    this.secureUrl(request.url.href, "provider's endpoint");
    return this.#exchange(request, async (response) => ({
      status: response.status,
      headers: response.headers,
      text: await readLimited(response),
    }));
  }

  /** Calls a resource, authorizing each hop anew. A redirect to another origin is returned, not followed. */
  async callResource(
    first: OutgoingRequest,
    authorize: (request: OutgoingRequest, send: (signed: OutgoingRequest) => Promise<Response>) => Promise<Response>,
  ): Promise<Response> {
    if (!this.#resourceOrigins.has(first.url.origin)) {
      throw new OAuthClientError('origin_not_allowed', `${first.url.origin} is not one of the resourceOrigins.`);
    }
    let request = first;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const response = await authorize(request, (signed) => this.#exchange(signed, (answer) => answer));
      if (!isRedirect(response) || first.redirect === 'manual') return response;
      const next = sameOriginRedirect(request, response);
      if (!next && first.redirect !== 'error') return response;
      await response.body?.cancel();
      if (!next || first.redirect === 'error') break;
      request = next;
    }
    throw new OAuthClientError('too_many_redirects', `${first.url.origin} redirected more often than allowed.`);
  }

  async #exchange<T>(request: OutgoingRequest, read: (response: Response) => T | Promise<T>): Promise<T> {
    const { url, method, headers, body } = request;
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), this.timeoutMs);
    const signal = request.signal ? AbortSignal.any([request.signal, deadline.signal]) : deadline.signal;
    try {
      return await read(await fetch(url, { method, headers, body, signal, redirect: 'manual' }));
    } catch (error) {
      request.signal?.throwIfAborted();
      if (error instanceof OAuthClientError) throw error;
      if (deadline.signal.aborted) throw new OAuthClientError('timeout', `${url.origin} did not answer in time.`);
      throw new OAuthClientError('network_error', `The request to ${url.origin} failed (${systemCode(error)}).`);
    } finally {
      clearTimeout(timer);
    }
  }
}

async function readLimited(response: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body ?? []) {
    size += chunk.length;
    if (size > MAX_ANSWER_BYTES) throw new OAuthClientError('invalid_response', "The provider's answer is too large.");
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

function systemCode(error: unknown): string {
  return (error as { cause?: { code?: string } }).cause?.code ?? 'unknown cause';
}
