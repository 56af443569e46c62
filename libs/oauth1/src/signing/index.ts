export { formatAuthorizationHeader, parseAuthorizationHeader } from './authorization-header.js';
export { signatureBaseString } from './base-string.js';
export { createBodyHash, verifyBodyHash } from './body-hash.js';
export { FORM_CONTENT_TYPE, formatForm, isFormContentType, type Parameter, parseForm } from './form-encoding.js';
export type { HttpRequest } from './http-request.js';
export { MalformedRequestError } from './malformed-request.error.js';
export { percentDecode, percentEncode } from './percent-encoding.js';
export { readSignedRequest, type SignedRequest } from './read-signed-request.js';
export { type SigningOptions, signRequest } from './sign-request.js';
export {
  createSignature,
  isSignatureMethod,
  SIGNATURE_METHODS,
  type SignatureKeys,
  type SignatureMethod,
  verifySignature,
} from './signature.js';
