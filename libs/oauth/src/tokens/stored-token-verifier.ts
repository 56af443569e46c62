import { Injectable } from '@nestjs/common';
import type { AbstractAccessToken } from '../entities/access-token.entity.js';
import { type Authentication, TokenVerifier } from '../guards/token-verifier.js';
import { UserDirectory } from '../host/user-directory.js';
import { OAuthError } from '../protocol/oauth-error.js';
import { TokenStore } from '../storage/token.store.js';

/** Judges this server's own access tokens, from the database on every call. */
@Injectable()
export class StoredTokenVerifier extends TokenVerifier {
  constructor(
    private readonly tokens: TokenStore,
    private readonly users: UserDirectory,
  ) {
    super();
  }

  async verify(value: string): Promise<Authentication<AbstractAccessToken>> {
    const token = await this.tokens.findAccessToken(value);
    if (!token) throw invalid('The access token is unknown or revoked.');
    if (token.authorization?.revokedAt) throw invalid('The access token has been revoked.');
    if (token.isExpired()) throw invalid('The access token has expired.');
    if (!token.application.isUsable()) throw invalid('The application of the access token is disabled or not usable.');
    return { token, user: await this.users.ownerOf(token) };
  }

  /** Undefined for a token that is not valid. An outage still throws. */
  async findValid(value: string): Promise<Authentication<AbstractAccessToken> | undefined> {
    try {
      return await this.verify(value);
    } catch (error) {
      if (error instanceof OAuthError && error.code === 'invalid_token') return undefined;
      throw error;
    }
  }
}

function invalid(description: string): OAuthError {
  return new OAuthError('invalid_token', description);
}
