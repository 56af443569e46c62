/** A request that cannot be signed or verified as written. The message never quotes the request. */
export class MalformedRequestError extends Error {
  override readonly name = 'MalformedRequestError';
}
