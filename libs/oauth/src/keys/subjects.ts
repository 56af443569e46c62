import { Injectable } from '@nestjs/common';
import { digestOfAll, randomToken } from '../crypto/digests.js';
import { Keyring } from '../crypto/keyring.js';
import type { AbstractApplication } from '../entities/application.entity.js';
import type { StoredKey } from '../entities/stored-key.entity.js';
import type { SignedInUser } from '../options/users.js';
import { Settings } from '../options/settings.js';
import { KeyStore } from '../storage/key.store.js';
import { KEY_SEAL } from './generated-keys.js';

const PURPOSE = 'pairwise';

/** The names under which clients know users and their sessions. */
@Injectable()
export class Subjects {
  /** From a stored salt, not from `secret`, so that changing the secret changes no subject. */
  private salted?: Keyring;

  constructor(
    private readonly settings: Settings,
    private readonly store: KeyStore,
    private readonly keyring: Keyring,
  ) {}

  async load(): Promise<void> {
    if (!this.settings.oidc) return;
    const findSalt = async (): Promise<StoredKey | undefined> =>
      (await this.store.all()).find((row) => row.purpose === PURPOSE);
    if (!(await findSalt())) {
      await this.store.insertIfNew({
        purpose: PURPOSE,
        generation: 1,
        sealed: this.keyring.seal(KEY_SEAL, randomToken()),
        activatesAt: new Date(0),
      });
    }
    this.salted = new Keyring(this.keyring.open(KEY_SEAL, (await findSalt())!.sealed));
  }

  /** OpenID Connect Core §8. */
  subjectFor(application: AbstractApplication, userId: string): string {
    if (!this.salted || (application.subjectType ?? this.settings.oidc!.subjectType) === 'public') return userId;
    return this.salted.mac('subject', JSON.stringify([application.sectorIdentifier ?? application.id, userId]));
  }

  /** Our own name for a login session. */
  sessionKey(userId: string, { sessionId, authTime }: Pick<SignedInUser, 'sessionId' | 'authTime'>): string {
    return digestOfAll(userId, sessionId ?? (authTime ? new Date(authTime).getTime() : null));
  }

  /** The `sid` claim. It differs for each client, or it would link the pairwise subjects. */
  sidFor(application: AbstractApplication, sessionKey: string): string {
    return this.salted!.mac('sid', `${application.id}:${sessionKey}`);
  }
}
