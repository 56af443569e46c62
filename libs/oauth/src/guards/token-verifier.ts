import type { VerifiedToken } from '../protocol/verified-token.js';

export interface Authentication<Token extends VerifiedToken = VerifiedToken> {
  token: Token;
  /** What `users.findById` returned; undefined for a client that acts for itself. */
  user: unknown;
}

/** The one judge of access tokens, behind every guard. */
export abstract class TokenVerifier {
  /** Throws `invalid_token`, or `temporarily_unavailable` when it cannot tell. */
  abstract verify(value: string): Promise<Authentication>;
}
