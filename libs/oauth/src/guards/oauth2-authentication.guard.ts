import { type CanActivate, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import { SKIP_OAUTH } from '../http/mount-endpoints.js';
import type { VerifiedToken } from '../protocol/verified-token.js';
import { requestOf, toHttpException } from './guarded-request.js';
import { RequestAuthenticator } from './request-authenticator.js';

/**
 * Admits any valid access token, and is the base of the other guards.
 * Its dependencies are injected as properties, so a subclass's constructor is its own.
 */
@Injectable()
export class OAuth2Authentication implements CanActivate {
  /** @internal */
  @Inject(RequestAuthenticator) private readonly authenticator!: RequestAuthenticator;

  async canActivate(context: ExecutionContext): Promise<boolean> {
    if (this.isSkipped(context)) return true;
    if (!this.authenticator) {
      throw new Error(
        `${this.constructor.name} needs injection: pass the class to @UseGuards or APP_GUARD, or use app.get().`,
      );
    }
    const request = requestOf(context);
    // Before the token, so that a route without its scopes fails on the first call whoever makes it.
    const alternatives = await this.acceptedScopes(context);
    try {
      const token = await this.authenticate(context);
      if (!token) return true;
      if (!alternatives.some((scopes) => token.allowsScopes(scopes)))
        throw this.authenticator.insufficientScope(request, alternatives);
      if (await this.allowsToken(token, context)) return true;
      throw this.authenticator.insufficientScope(request, []);
    } catch (error) {
      throw toHttpException(error, request);
    }
  }

  /** True under `@SkipOAuth()`. On a controller, that does not undo a guard that a handler names itself. */
  protected isSkipped(context: ExecutionContext): boolean {
    const handler = context.getHandler();
    if (Reflect.getMetadata(SKIP_OAUTH, handler)) return true;
    if (!Reflect.getMetadata(SKIP_OAUTH, context.getClass())) return false;
    return !(Reflect.getMetadata('__guards__', handler) as unknown[] | undefined)?.includes(this.constructor);
  }

  /** The request's valid token. Returning undefined admits the request without one. */
  protected async authenticate(context: ExecutionContext): Promise<VerifiedToken | undefined> {
    return (await this.authenticator.authenticate(requestOf(context))).token;
  }

  /** The sets of scopes of which the token needs one in full. No set at all refuses every token. */
  protected acceptedScopes(_context: ExecutionContext): string[][] | Promise<string[][]> {
    return [[]];
  }

  /** A last check of your own, on a valid token that has the scopes. False gives a 403. */
  protected allowsToken(_token: VerifiedToken, _context: ExecutionContext): boolean | Promise<boolean> {
    return true;
  }
}
