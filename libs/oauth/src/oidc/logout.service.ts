import { randomUUID } from 'node:crypto';
import { Injectable, Logger } from '@nestjs/common';
import type { SessionClient } from '../entities/session-client.entity.js';
import { toUserId } from '../host/user-directory.js';
import { SigningKeys } from '../keys/signing-keys.js';
import { Subjects } from '../keys/subjects.js';
import { Settings } from '../options/settings.js';
import type { SignedInUser } from '../options/users.js';
import { Fetcher } from '../outbound/fetcher.js';
import { OFFLINE_ACCESS_SCOPE } from '../protocol/scopes.js';
import { epochSeconds, MINUTE } from '../protocol/time.js';
import { AuthorizationStore } from '../storage/authorization.store.js';
import { SessionClientStore } from '../storage/session-client.store.js';
import { TokenRevoker } from '../tokens/token-revoker.js';

const LOGOUT_EVENT = 'http://schemas.openid.net/event/backchannel-logout';
const CALLS_AT_ONCE = 8;
const PAGE_SIZE = 500;

/** Ends what a login session signed in to. The logout endpoint calls it; call it from your own logout too. */
@Injectable()
export class OAuthLogoutService {
  private readonly logger = new Logger('OAuthModule');

  /** @internal */
  constructor(
    private readonly settings: Settings,
    private readonly subjects: Subjects,
    private readonly keys: SigningKeys,
    private readonly fetcher: Fetcher,
    private readonly sessionClients: SessionClientStore,
    private readonly authorizations: AuthorizationStore,
    private readonly revoker: TokenRevoker,
  ) {}

  /**
   * Pass what `users.currentUser` returned for the session. Its OpenID Connect authorizations are revoked, except
   * those with `offline_access`, and with `oidc.backchannelLogout` their clients are told.
   */
  async endSession(user: Pick<SignedInUser, 'id' | 'sessionId' | 'authTime'>): Promise<void> {
    if (!this.settings.oidc) return;
    const userId = toUserId(user.id);
    const sessionKey = this.subjects.sessionKey(userId, user);
    await this.revokeSignIns(userId, sessionKey);
    if (!this.settings.oidc.backchannelLogout) return;
    const clients = await this.sessionClients.take(userId, sessionKey);
    while (clients.length > 0) await Promise.all(clients.splice(0, CALLS_AT_ONCE).map((client) => this.notify(client)));
  }

  private async revokeSignIns(userId: string, sessionKey: string): Promise<void> {
    for (let offset = 0; ;) {
      const page = await this.authorizations.listLive({ userId }, { limit: PAGE_SIZE, offset });
      const ended = page.filter(
        ({ login, scopes }) => login?.sid === sessionKey && !scopes.includes(OFFLINE_ACCESS_SCOPE),
      );
      for (const authorization of ended) await this.revoker.revokeAuthorization(authorization, 'logout');
      if (page.length < PAGE_SIZE) return;
      offset += page.length - ended.length;
    }
  }

  /** Back-Channel Logout §2.4 and §2.5. A client that cannot be reached does not hold the logout up. */
  private async notify({ application, userId, sid }: SessionClient): Promise<void> {
    if (!application.backchannelLogoutUri || !application.isUsable()) return;
    const now = epochSeconds();
    const claims = {
      iss: this.settings.issuer,
      sub: this.subjects.subjectFor(application, userId),
      aud: application.clientId,
      iat: now,
      exp: now + 2 * MINUTE,
      jti: randomUUID(),
      sid: this.subjects.sidFor(application, sid),
      events: { [LOGOUT_EVENT]: {} },
    };
    try {
      const token = await this.keys.sign(
        claims,
        'logout+jwt',
        application.idTokenAlgorithm ?? this.keys.defaultAlgorithm,
      );
      const { status } = await this.fetcher.postForm(application.backchannelLogoutUri, { logout_token: token });
      if (status !== 200 && status !== 204) throw new Error(`it answered with status ${status}`);
    } catch (error) {
      this.logger.warn(
        `The back-channel logout of the client ${application.clientId} failed: ${(error as Error).message}`,
      );
    }
  }
}
