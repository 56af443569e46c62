import { parseAuthorizationHeader } from './authorization-header.js';
import { signatureBaseString } from './base-string.js';
import { isFormContentType, type Parameter } from './form-encoding.js';
import { bodyParameters, type HttpRequest, queryParameters } from './http-request.js';
import { MalformedRequestError } from './malformed-request.error.js';

export interface SignedRequest {
  /** The `oauth_` parameters; empty when the request has none. Nothing in them is verified yet. */
  readonly protocol: ReadonlyMap<string, string>;
  readonly realm?: string;
  readonly baseString: string;
}

/** Collects what a server needs to verify a request (RFC 5849 §3.2). */
export function readSignedRequest(request: HttpRequest): SignedRequest {
  const header = parseAuthorizationHeader(request.authorization ?? '');
  const sources = [header?.parameters ?? [], bodyParameters(request), queryParameters(request)];
  const protocol = protocolParameters(sources);
  if (protocol.has('oauth_body_hash') && isFormContentType(request.contentType)) {
    // Otherwise, relabelling a hashed body as a form would let it be dropped under the same signature.
    throw new MalformedRequestError('A form request must not have oauth_body_hash.');
  }
  const baseString = signatureBaseString(request.method, request.url, sources.flat());
  return { protocol, realm: header?.realm, baseString };
}

/** Protocol parameters come in one place (RFC 5849 §3.5), once each (§3.1). */
function protocolParameters(sources: readonly (readonly Parameter[])[]): Map<string, string> {
  const [found = [], ...elsewhere] = sources
    .map((source) => source.filter(([name]) => name.startsWith('oauth_')))
    .filter((source) => source.length > 0);
  if (elsewhere.length > 0) throw new MalformedRequestError('Protocol parameters come in more than one place.');
  const protocol = new Map(found);
  if (protocol.size !== found.length) throw new MalformedRequestError('A protocol parameter is repeated.');
  return protocol;
}
