import { Injectable } from '@nestjs/common';
import { ScopeCatalog } from '../applications/scope-catalog.js';
import { Keyring } from '../crypto/keyring.js';
import type { Authorization } from '../entities/authorization.entity.js';
import type { AbstractRefreshToken } from '../entities/refresh-token.entity.js';
import { Generators } from '../host/generators.js';
import type { RefreshTokenOptions } from '../options/feature-options.js';
import type { GrantHandler, TokenRequest } from '../options/extensions.js';
import { Settings } from '../options/settings.js';
import { GrantType } from '../protocol/grant-types.js';
import { invalidGrant } from '../protocol/oauth-error.js';
import { narrowResources } from '../protocol/resources.js';
import { narrowScopes } from '../protocol/scopes.js';
import { isPast, secondsAfter } from '../protocol/time.js';
import type { TokenResponse } from '../protocol/token-response.js';
import { AuthorizationStore } from '../storage/authorization.store.js';
import { TokenStore } from '../storage/token.store.js';
import { contextOf, spendOf, TokenIssuer } from '../tokens/token-issuer.js';
import { type Minted, TokenMinter } from '../tokens/token-minter.js';
import { TokenRevoker } from '../tokens/token-revoker.js';

/** Refreshes (RFC 6749 §6), with rotation and reuse detection (RFC 9700 §4.14.2) and a grace for retries. */
@Injectable()
export class RefreshTokenGrant implements GrantHandler {
  readonly grantType = GrantType.refreshToken;

  constructor(
    private readonly settings: Settings,
    private readonly tokens: TokenStore,
    private readonly authorizations: AuthorizationStore,
    private readonly scopes: ScopeCatalog,
    private readonly minter: TokenMinter,
    private readonly issuer: TokenIssuer,
    private readonly revoker: TokenRevoker,
    private readonly keyring: Keyring,
    private readonly generators: Generators,
  ) {}

  private get options(): Required<RefreshTokenOptions> {
    return this.settings.refreshToken!;
  }

  async handle(request: TokenRequest): Promise<TokenResponse> {
    const value = request.params.required('refresh_token');
    const token = await this.tokens.findRefreshToken(value);
    if (token?.authorization.applicationId !== request.application.id) {
      throw invalidGrant('The refresh token is unknown, or was issued to another client.');
    }
    if (token.dpopThumbprint !== null && token.dpopThumbprint !== request.dpopThumbprint) {
      throw invalidGrant('The refresh token is bound to a DPoP key that this request does not prove.');
    }
    await this.assertSpendable(token, token.authorization);
    if (token.isExpired()) throw invalidGrant('The refresh token has expired.');

    const minted = await this.mint(request, token, value);
    await this.spend(token, minted);
    return this.issuer.deliver(minted);
  }

  private async mint(
    request: TokenRequest,
    { authorization, metadata }: AbstractRefreshToken,
    value: string,
  ): Promise<Minted> {
    // A scope that the application has lost since is not issued again.
    const available = await this.scopes.availableTo(request.application);
    const scopes = narrowScopes(request.params.optional('scope'), authorization.scopes).filter((scope) =>
      available.includes(scope),
    );
    const resources = narrowResources(request.resources, authorization.resources, this.settings.guards);
    return this.minter.mint({
      context: contextOf(request, { userId: authorization.userId, scopes, resources }),
      authorization,
      user: await this.issuer.ownerOf(authorization.userId),
      dpopThumbprint: request.dpopThumbprint,
      refreshToken: this.options.rotation ? this.successorOf(value, authorization, request) : value,
      idToken: {},
      metadata,
    });
  }

  /**
   * Derived, not random: parallel requests and retries all get the same successor, though only digests are stored.
   * A public client's key is part of it, so that a retry cannot take the binding off a successor.
   */
  private successorOf(value: string, { id }: Authorization, { application, dpopThumbprint }: TokenRequest): string {
    const key = application.clientType === 'public' ? dpopThumbprint : null;
    return this.generators.token('refresh_token', this.keyring.mac('refresh-successor', `${id}:${key}:${value}`));
  }

  /** Whoever loses the race reads the row again, and finds either a retry within the grace or a refusal. */
  private async spend(token: AbstractRefreshToken, minted: Minted): Promise<void> {
    let isSpent = await this.issuer.store(minted, { spend: spendOf(token.authorization, token.digest, minted) });
    while (!isSpent) {
      const seen = await this.authorizations.findById(token.authorizationId);
      try {
        if (!seen?.application) throw invalidGrant('The refresh token has been revoked.');
        await this.assertSpendable(token, seen);
      } catch (error) {
        await this.issuer.discard(minted);
        throw error;
      }
      isSpent = await this.authorizations.advance(spendOf(seen, token.digest, minted));
    }
  }

  private async assertSpendable({ digest }: AbstractRefreshToken, authorization: Authorization): Promise<void> {
    const { revokedAt, currentDigest, spentDigest, spentAt } = authorization;
    const { graceSeconds, reuseDetection } = this.options;
    if (revokedAt) throw invalidGrant('The refresh token has been revoked.');
    if (currentDigest === digest) return;
    if (spentDigest === digest && graceSeconds > 0 && !isPast(secondsAfter(spentAt!, graceSeconds))) return;
    if (!reuseDetection) throw invalidGrant('The refresh token has been replaced by a newer one.');
    await this.revoker.revokeForReuse(authorization, 'refresh_token');
    throw invalidGrant('The refresh token has been used already, and its authorization is revoked.');
  }
}
