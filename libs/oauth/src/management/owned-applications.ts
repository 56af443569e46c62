import { Injectable } from '@nestjs/common';
import { identityOf } from '../applications/application-identity.js';
import {
  type ApplicationValues,
  ApplicationWriter,
  type SavedApplication,
} from '../applications/application-writer.js';
import type { AbstractApplication } from '../entities/application.entity.js';
import type { Session } from '../host/user-directory.js';
import { Settings } from '../options/settings.js';
import { GrantType } from '../protocol/grant-types.js';
import { includesAll } from '../protocol/scopes.js';
import { ConsentStore } from '../storage/consent.store.js';
import { ManagementStore } from '../storage/management.store.js';
import { ApplicationForm, type OwnerValues, refusal } from './application-form.js';
import { forbidden, notFound } from './visits.js';

const MOST_PER_OWNER = 50;
const TOO_MANY = `A user may have ${MOST_PER_OWNER} applications at most. Delete one first.`;

/** What a developer may do with their own applications. */
@Injectable()
export class OwnedApplications {
  constructor(
    private readonly settings: Settings,
    private readonly store: ManagementStore,
    private readonly writer: ApplicationWriter,
    private readonly consents: ConsentStore,
    private readonly form: ApplicationForm,
  ) {}

  async get({ userId }: Session, id: string): Promise<AbstractApplication> {
    const application = await this.store.findApplication(id);
    if (application?.ownerId !== userId) throw notFound('application');
    return application;
  }

  async mayRegister({ user }: Session): Promise<boolean> {
    const { management } = this.settings.options;
    return !management?.canRegister || Boolean(await management.canRegister(user));
  }

  async assertMayRegister(session: Session): Promise<void> {
    if (!(await this.mayRegister(session))) throw forbidden('Your account may not register applications.');
    if (await this.store.ownsAtLeast(session.userId, MOST_PER_OWNER)) throw forbidden(TOO_MANY);
  }

  /** It starts unverified, since nobody has checked its name. */
  async register({ userId }: Session, values: OwnerValues): Promise<SavedApplication> {
    assertGetsTokens(values.grantTypes);
    const saved = await this.writer.create({ ...values, ownerId: userId, verified: false });
    // Requests that arrive together all pass the count beforehand.
    if (!(await this.store.ownsAtLeast(userId, MOST_PER_OWNER + 1))) return saved;
    await this.writer.delete(saved.application);
    throw forbidden(TOO_MANY);
  }

  /** Trust and consent were given to the application as it was. With another identity it starts without them. */
  async update(found: AbstractApplication, values: OwnerValues): Promise<SavedApplication> {
    const draft = this.changesFor(found, values);
    if (draft.verified === false) {
      // Checked first, so that a refused edit costs no user their consent.
      const { authenticationMethod, jwks, jwksUri } = found;
      this.writer.draft({
        jwks,
        jwksUri,
        ...(draft.clientType === found.clientType && { authenticationMethod }),
        ...draft,
      });
      await this.consents.forget({ applicationId: found.id });
    }
    return this.writer.update(found, (current) => this.changesFor(current, values));
  }

  private changesFor(current: AbstractApplication, values: OwnerValues): ApplicationValues {
    assertEnabled(current);
    const granted = current.grantTypes.filter((type) => !this.form.grantTypes.includes(type));
    const changes = { ...values, grantTypes: [...values.grantTypes, ...granted] };
    assertGetsTokens(changes.grantTypes);
    // Otherwise a scope meant for use with a user's consent could be had without one, or without the secret.
    const isPrivileged = current.allowedScopes?.some((scope) => this.settings.privilegedScopes.includes(scope));
    if (isPrivileged && !includesAll(current.grantTypes, changes.grantTypes))
      throw refusal('grantTypes', 'cannot be added to while the application has privileged scopes');
    if ((isPrivileged || granted.length > 0) && changes.clientType !== current.clientType)
      throw refusal('clientType', 'cannot change while the application has privileged scopes or special grant types');
    const isSame = identityOf(current) === identityOf({ ...changes, logoUri: current.logoUri });
    return isSame ? changes : { ...changes, verified: false, skipAuthorization: false };
  }
}

/** A disabled application stays as the administrator left it. */
export function assertEnabled({ disabled }: AbstractApplication): void {
  if (disabled) throw forbidden('The application is disabled, so it cannot be edited or deleted.');
}

function assertGetsTokens(grantTypes: string[]): void {
  if (grantTypes.every((type) => type === GrantType.refreshToken))
    throw refusal('grantTypes', 'must include a way to get a first token');
}
