import { Entity, Index } from 'typeorm';
import type { JsonObject } from '../protocol/json.js';
import { VerifiedToken } from '../protocol/verified-token.js';
import type { AbstractApplication } from './application.entity.js';
import type { Authorization } from './authorization.entity.js';
import { BelongsTo, DIGEST_LENGTH, ID_LENGTH, JsonColumn, KeyColumn, MomentColumn, StringColumn } from './columns.js';

/** An access token. Subclass it as `@Entity('oauth_access_token')`. */
@Index('oauth_access_token_application', ['applicationId'])
@Index('oauth_access_token_expiry', ['expiresAt'])
export abstract class AbstractAccessToken extends VerifiedToken {
  /** SHA-256 of the token. */
  @KeyColumn('digest', DIGEST_LENGTH) digest!: string;
  @StringColumn('application_id', ID_LENGTH) applicationId!: string;
  @BelongsTo('oauth_application', 'application_id') application!: AbstractApplication;
  /** Null for a client's own token without a refresh token, which has no relatives to revoke. */
  @StringColumn('authorization_id', ID_LENGTH, { nullable: true }) authorizationId!: string | null;
  @BelongsTo('oauth_authorization', 'authorization_id') authorization!: Authorization | null;
  @StringColumn('user_id', 255, { nullable: true }) userId!: string | null;
  @JsonColumn('scopes') scopes!: string[];
  @JsonColumn('resources') resources!: string[];
  /** Yours to fill, in the `beforeIssue` hook or `OAuthTokenService.issue`. It is carried over each refresh. */
  @JsonColumn('metadata') metadata!: JsonObject;
  @StringColumn('dpop_thumbprint', DIGEST_LENGTH, { nullable: true }) dpopThumbprint!: string | null;
  /** Who acts for the user, after a token exchange (the `act` claim of RFC 8693 §4.1). */
  @JsonColumn('actor', { nullable: true }) actor!: JsonObject | null;
  @MomentColumn('created_at') createdAt!: Date;
  @MomentColumn('expires_at') expiresAt!: Date;

  get clientId(): string {
    return this.application.clientId;
  }
}

@Entity('oauth_access_token')
export class AccessToken extends AbstractAccessToken {}
