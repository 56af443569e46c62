import { Injectable } from '@nestjs/common';
import type { AbstractApplication } from '../entities/application.entity.js';
import { Settings } from '../options/settings.js';
import { OAuthError, quoted } from '../protocol/oauth-error.js';
import type { Params } from '../protocol/params.js';
import { findResource, isWithinResource, parseResources } from '../protocol/resources.js';
import { unique } from '../protocol/scopes.js';

/** Which resources a client may ask tokens for (RFC 8707). */
@Injectable()
export class ResourcePolicy {
  constructor(private readonly settings: Settings) {}

  /** Each in the host's own spelling, where it lists them. With the feature off, `resource` is just an unknown parameter. */
  async requested(application: AbstractApplication, params: Params): Promise<string[]> {
    if (!this.settings.resourceIndicators || !params.has('resource')) return [];
    return unique(
      await Promise.all(parseResources(params.all('resource')).map((resource) => this.admit(application, resource))),
    );
  }

  private async admit(application: AbstractApplication, resource: string): Promise<string> {
    const { allowed } = this.settings.resourceIndicators!;
    const { resources, baseUrl } = this.settings.guards;
    const listed = findResource(
      [...resources.map((entry) => entry.resource), ...(Array.isArray(allowed) ? allowed : [])],
      resource,
    );
    if (listed !== undefined) return listed;
    const hasNoList = !allowed && !this.settings.options.resourceMetadata?.resources;
    if (
      typeof allowed === 'function'
        ? await allowed(resource, application)
        : hasNoList && isWithinResource(baseUrl, new URL(resource).href)
    ) {
      return resource;
    }
    throw new OAuthError(
      'invalid_target',
      `The resource ${quoted(resource)} is not one that this server issues tokens for.`,
    );
  }
}
