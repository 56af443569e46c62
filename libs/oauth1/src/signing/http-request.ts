import { isFormContentType, type Parameter, parseForm } from './form-encoding.js';
import { MalformedRequestError } from './malformed-request.error.js';

/** A request as it travels, before any framework has parsed it. */
export interface HttpRequest {
  readonly method: string;
  /** The absolute URL that the client addressed, with its query. */
  readonly url: string;
  readonly authorization?: string;
  readonly contentType?: string;
  readonly body?: string | Uint8Array;
}

const URL_PARTS = /^(https?:\/\/[^/\\?#]+)(\/[^?#]*)?(?:\?([^#]*))?(?:#.*)?$/i;

/** Normalizes the origin alone: `URL` would also rewrite the path, which is signed as sent. */
export function splitUrl(url: string): { origin: string; path: string; query: string } {
  const [, authority = '', path = '/', query = ''] = URL_PARTS.exec(url) ?? [];
  if (!URL.canParse(authority)) throw new MalformedRequestError('The URL is not an absolute http or https URL.');
  return { origin: new URL(authority).origin, path, query };
}

export function queryParameters({ url }: HttpRequest): Parameter[] {
  return parseForm(splitUrl(url).query);
}

/** Only a form body has parameters (RFC 5849 §3.4.1.3.1). */
export function bodyParameters({ contentType, body = '' }: HttpRequest): Parameter[] {
  return isFormContentType(contentType) ? parseForm(body) : [];
}
