import { Entity, Index } from 'typeorm';
import type { AbstractApplication } from './application.entity.js';
import { BelongsTo, DIGEST_LENGTH, ID_LENGTH, KeyColumn, MomentColumn, StringColumn } from './columns.js';

/** A client that a login session signed in to, and that is told when the session ends (back-channel logout). */
@Entity('oauth_session_client')
@Index('oauth_session_client_user', ['userId'])
@Index('oauth_session_client_expiry', ['expiresAt'])
export class SessionClient {
  /** Of the session's and the application's ids. */
  @KeyColumn('digest', DIGEST_LENGTH) digest!: string;
  @StringColumn('user_id', 255) userId!: string;
  @StringColumn('sid', DIGEST_LENGTH) sid!: string;
  @StringColumn('application_id', ID_LENGTH) applicationId!: string;
  @BelongsTo('oauth_application', 'application_id') application!: AbstractApplication;
  @MomentColumn('expires_at') expiresAt!: Date;
}
