import type { Parameter } from './form-encoding.js';
import { MalformedRequestError } from './malformed-request.error.js';
import { percentDecode, percentEncode } from './percent-encoding.js';

export interface AuthorizationHeader {
  /** Not covered by the signature (RFC 5849 §3.4.1.3.1). */
  readonly realm?: string;
  readonly parameters: readonly Parameter[];
}

const SCHEME = /^OAuth(?:[ \t]+|$)/i;
const FIELD = /([\w.~%-]+)[ \t]*=[ \t]*"((?:[^"\\]|\\.)*)"[ \t]*(?:,[ \t]*|$)/gy;

/** Writes the value of an `Authorization` header (RFC 5849 §3.5.1). */
export function formatAuthorizationHeader({ realm, parameters }: AuthorizationHeader): string {
  const fields = parameters.map(([name, value]) => `${percentEncode(name)}="${percentEncode(value)}"`);
  if (realm !== undefined) fields.unshift(`realm=${quote(realm)}`);
  return `OAuth ${fields.join(', ')}`;
}

/** Reads the value of an `Authorization` header; undefined when it uses another scheme. */
export function parseAuthorizationHeader(header: string): AuthorizationHeader | undefined {
  if (!SCHEME.test(header)) return undefined;
  const list = header.replace(SCHEME, '');
  const parameters: Parameter[] = [];
  let realm: string | undefined;
  let consumed = 0;
  for (const [field, name = '', value = ''] of list.matchAll(FIELD)) {
    consumed += field.length;
    if (name.toLowerCase() !== 'realm') parameters.push([percentDecode(name), percentDecode(value)]);
    else if (realm === undefined) realm = value.replace(/\\(.)/g, '$1');
    else throw new MalformedRequestError('The Authorization header repeats its realm.');
  }
  if (consumed !== list.length) throw new MalformedRequestError('The Authorization header is malformed.');
  return { realm, parameters };
}

/** The realm is an HTTP quoted string and is not percent-encoded (RFC 2617 §1.2). */
function quote(realm: string): string {
  if (/[^ -~]/.test(realm)) throw new MalformedRequestError('The realm must be printable ASCII.');
  return `"${realm.replace(/["\\]/g, '\\$&')}"`;
}
