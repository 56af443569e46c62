import { applicationView } from '../consent/access-views.js';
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
