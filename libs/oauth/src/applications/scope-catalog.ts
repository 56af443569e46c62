import { Injectable } from '@nestjs/common';
import type { AbstractApplication } from '../entities/application.entity.js';
import { Extensions } from '../host/extensions.js';
import { type SelfRegisteredSettings, Settings } from '../options/settings.js';
import { OAuthError } from '../protocol/oauth-error.js';
import {
  INTROSPECTION_SCOPE,
  OFFLINE_ACCESS_SCOPE,
  OPENID_SCOPE,
  scopesWithin,
  splitWords,
} from '../protocol/scopes.js';

const OIDC_SCOPES = {
  openid: 'Know who you are',
  profile: 'See your name and profile',
  email: 'See your email address',
  address: 'See your postal address',
  phone: 'See your phone number',
  [OFFLINE_ACCESS_SCOPE]: 'Keep its access after you sign out',
};

/** Which scopes exist, and which of them an application may have. */
@Injectable()
export class ScopeCatalog {
  private readonly builtIn: Record<string, string>;

  constructor(
    private readonly settings: Settings,
    private readonly extensions: Extensions,
  ) {
    this.builtIn = { ...(settings.oidc && OIDC_SCOPES), [INTROSPECTION_SCOPE]: "Inspect other applications' tokens" };
  }

  async descriptions(): Promise<Record<string, string>> {
    return { ...this.builtIn, ...(await this.extensions.scopes.all()) };
  }

  /** The scopes that are not privileged, within any limit for self-registered clients. */
  async open(...limits: (Pick<SelfRegisteredSettings, 'scopes'> | undefined)[]): Promise<string[]> {
    // An OpenID provider has to advertise `openid`, and what is advertised has to work.
    const isWithinLimits = (scope: string): boolean =>
      (this.settings.oidc && scope === OPENID_SCOPE) || limits.every((limit) => limit?.scopes?.includes(scope) ?? true);
    return (await this.names()).filter(
      (scope) => !this.settings.privilegedScopes.includes(scope) && isWithinLimits(scope),
    );
  }

  /** Self-registering clients ask for all that is advertised, so it is no more than they may have. */
  advertised(): Promise<string[]> {
    return this.open(this.settings.registration, this.settings.metadataDocuments);
  }

  /** An API has no use for the user's profile, so its clients are not led to ask for it. */
  async advertisedForResources(): Promise<string[]> {
    return this.withoutOpenId(await this.advertised());
  }

  async availableTo(application: AbstractApplication): Promise<string[]> {
    const { allowedScopes, registrationSource } = application;
    const { registration, metadataDocuments } = this.settings;
    const limit = { manual: undefined, dynamic: registration, metadata_document: metadataDocuments }[
      registrationSource
    ];
    const allowed = allowedScopes
      ? (await this.names()).filter((scope) => allowedScopes.includes(scope))
      : await this.open(limit);
    const { scopes: backend } = this.extensions;
    if (!backend.availableTo) return allowed;
    const narrowed = await backend.availableTo(application);
    return allowed.filter((scope) => narrowed.includes(scope));
  }

  /** The scopes of a request (RFC 6749 §3.3). */
  async resolve(application: AbstractApplication, parameter: string | undefined): Promise<string[]> {
    const available = await this.availableTo(application);
    const requested = scopesWithin(splitWords(parameter), available, 'is unknown or not allowed for this client');
    if (requested.some((scope) => scope !== OFFLINE_ACCESS_SCOPE)) return requested;
    const defaults = await this.defaultsFor(application, available);
    if (defaults.length === 0 && available.some((scope) => !(scope in this.builtIn))) {
      throw new OAuthError('invalid_scope', "The parameter 'scope' is missing, and this client has no default scopes.");
    }
    return [...defaults, ...requested];
  }

  private async names(): Promise<string[]> {
    const own = await this.extensions.scopes.all();
    return Object.keys(this.builtIn)
      .filter((name) => !Object.hasOwn(own, name))
      .concat(Object.keys(own));
  }

  private async defaultsFor(application: AbstractApplication, available: string[]): Promise<string[]> {
    const stated = (await this.extensions.scopes.defaultsFor?.(application)) ?? this.settings.options.defaultScopes;
    if (stated) return available.filter((scope) => stated.includes(scope));
    const ofApi = this.withoutOpenId(available);
    const ordinary = ofApi.filter((scope) => !this.settings.privilegedScopes.includes(scope));
    // A client that was given privileged scopes alone has no other use.
    return ordinary.length > 0 ? ordinary : ofApi;
  }

  private withoutOpenId(scopes: string[]): string[] {
    return this.settings.oidc ? scopes.filter((scope) => !Object.hasOwn(OIDC_SCOPES, scope)) : scopes;
  }
}
