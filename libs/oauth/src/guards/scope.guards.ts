import { type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import { UserDirectory } from '../host/user-directory.js';
import { GuardSettings } from '../options/guard-settings.js';
import { isRefusal } from '../protocol/oauth-error.js';
import type { VerifiedToken } from '../protocol/verified-token.js';
import { ALTERNATE_SCOPES, REQUIRED_SCOPES, type ScopesOfRequest } from './decorators.js';
import { methodOf, findingsOf, requestOf } from './guarded-request.js';
import { OAuth2Authentication } from './oauth2-authentication.guard.js';

const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];

function metadataOf<T>(key: string, context: ExecutionContext): T | undefined {
  return (Reflect.getMetadata(key, context.getHandler()) ?? Reflect.getMetadata(key, context.getClass())) as
    T | undefined;
}

function misconfigured(guard: object, context: ExecutionContext, problem: string): Error {
  return new Error(
    `${guard.constructor.name} guards ${context.getClass().name}.${context.getHandler().name}, ${problem}.`,
  );
}

/** Demands all of `@RequiredScopes(...)`. */
@Injectable()
export class TokenHasScope extends OAuth2Authentication {
  protected override async acceptedScopes(context: ExecutionContext): Promise<string[][]> {
    return [await this.requiredScopes(context)];
  }

  protected async requiredScopes(context: ExecutionContext): Promise<string[]> {
    const scopes = await this.declaredScopes(context);
    if (scopes.length > 0) return scopes;
    throw misconfigured(this, context, 'which has no scopes: add @RequiredScopes(...), or use OAuth2Authentication');
  }

  /** What `@RequiredScopes` says for this request; empty without the decorator. */
  protected async declaredScopes(context: ExecutionContext): Promise<string[]> {
    const declared = metadataOf<string[] | ScopesOfRequest<unknown>>(REQUIRED_SCOPES, context) ?? [];
    if (typeof declared !== 'function') return declared;
    const scopes = [await declared(requestOf(context), context)].flat();
    if (scopes.every((scope) => typeof scope === 'string')) return scopes;
    throw misconfigured(this, context, 'whose @RequiredScopes function returned something other than scope names');
  }
}

/** Demands `read` for GET, HEAD and OPTIONS and `write` otherwise, besides any `@RequiredScopes(...)`. */
@Injectable()
export class TokenHasReadWriteScope extends TokenHasScope {
  /** @internal */
  @Inject(GuardSettings) private readonly settings!: GuardSettings;

  protected override async requiredScopes(context: ExecutionContext): Promise<string[]> {
    return [this.readOrWriteScope(context), ...(await this.declaredScopes(context))];
  }

  protected readOrWriteScope(context: ExecutionContext): string {
    return SAFE_METHODS.includes(methodOf(context)) ? this.settings.readScope : this.settings.writeScope;
  }
}

/** Demands `music:read` or `music:write`, by the method, for `@RequiredScopes('music')`. */
@Injectable()
export class TokenHasResourceScope extends TokenHasReadWriteScope {
  protected override async requiredScopes(context: ExecutionContext): Promise<string[]> {
    const resources = await this.declaredScopes(context);
    if (resources.length === 0) throw misconfigured(this, context, 'which has no scopes: add @RequiredScopes(...)');
    return resources.map((resource) => `${resource}:${this.readOrWriteScope(context)}`);
  }
}

/** Admits the host's signed-in user, or a token with `@RequiredScopes(...)`. A valid token is judged as a token. */
@Injectable()
export class IsAuthenticatedOrTokenHasScope extends TokenHasScope {
  /** @internal */
  @Inject(UserDirectory) private readonly users!: UserDirectory;

  protected override async authenticate(context: ExecutionContext): Promise<VerifiedToken | undefined> {
    try {
      return await super.authenticate(context);
    } catch (error) {
      const request = requestOf(context);
      const session = isRefusal(error) ? await this.users.session(request) : undefined;
      if (!session) throw error;
      findingsOf(request).principal = { user: session.user };
      return undefined;
    }
  }
}

/** Demands one of the sets in `@RequiredAlternateScopes(...)` for the method, and refuses a method that is not listed. */
@Injectable()
export class TokenMatchesOASRequirements extends OAuth2Authentication {
  protected override acceptedScopes(context: ExecutionContext): string[][] | Promise<string[][]> {
    const byMethod = metadataOf<Record<string, string[][]>>(ALTERNATE_SCOPES, context);
    if (!byMethod) throw misconfigured(this, context, 'which has no scopes: add @RequiredAlternateScopes(...)');
    return byMethod[methodOf(context)] ?? [];
  }
}
