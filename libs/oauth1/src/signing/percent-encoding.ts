import { MalformedRequestError } from './malformed-request.error.js';

/** Escapes everything but the unreserved characters, as UTF-8 in upper-case hex (RFC 5849 §3.6). */
export function percentEncode(text: string): string {
  try {
    return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
  } catch {
    throw new MalformedRequestError('A parameter is not valid Unicode.');
  }
}

/** Refuses bytes that are not UTF-8: replacing them would give different requests the same signature. */
export function percentDecode(encoded: string): string {
  try {
    return decodeURIComponent(encoded);
  } catch {
    throw new MalformedRequestError('A parameter is not valid percent-encoded UTF-8.');
  }
}
