import type { ApplicationValues } from '../applications/application-writer.js';
import { applicationView } from '../consent/access-views.js';
import { digestOf } from '../crypto/digests.js';
import type { AbstractApplication } from '../entities/application.entity.js';
import type { ManagedApplicationView } from '../http/pages/management-views.js';

export function managedView(application: AbstractApplication, url: string): ManagedApplicationView {
  const {
    clientType,
    grantTypes,
    redirectUris,
    postLogoutRedirectUris,
    allowedOrigins,
    disabled,
    skipAuthorization,
    createdAt,
  } = application;
  return {
    ...applicationView(application),
    url,
    clientType,
    grantTypes,
    redirectUris,
    postLogoutRedirectUris,
    allowedOrigins,
    disabled,
    skipAuthorization,
    createdAt,
    ownerId: application.ownerId ?? undefined,
    selfRegistered: application.isSelfRegistered(),
  };
}

/** Stands for what an administrator trusts and a user consents to. The order of a list does not count. */
export function identityOf({
  name,
  clientType,
  logoUri,
  redirectUris = [],
  grantTypes = [],
}: ApplicationValues): string {
  return digestOf(JSON.stringify([name, clientType, logoUri, [...redirectUris].sort(), [...grantTypes].sort()]));
}
