import { type CanActivate, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import { requestOf } from '../../../oauth/src/guards/guarded-request.js';
import { SKIP_OAUTH } from '../../../oauth/src/http/mount-endpoints.js';
import { REQUIRED_REALMS } from './decorators.js';
import { SignedRequestAuthenticator } from './signed-request-authenticator.js';

/** Admits a request that a consumer signed, with or without a token ("two-legged"). */
@Injectable()
export class OAuth1SignatureOnly implements CanActivate {
  /** @internal */
  @Inject(SignedRequestAuthenticator) private readonly authenticator!: SignedRequestAuthenticator;
  /** @internal */
  protected readonly needsToken: boolean = false;

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const targets = [context.getHandler(), context.getClass()];
    if (this.isSkipped(targets)) return true;
    if (!this.authenticator) {
      throw new Error(
        `${this.constructor.name} needs injection: pass the class to @UseGuards or APP_GUARD, or use app.get().`,
      );
    }
    const realms = targets
      .map((target) => Reflect.getMetadata(REQUIRED_REALMS, target) as string[] | undefined)
      .find(Boolean);
    await this.authenticator.admit(requestOf(context), { token: this.needsToken, realms: realms ?? [] });
    return true;
  }

  /** `@SkipOAuth()` beside this guard is there for a global OAuth 2 guard, and must not leave the route open. */
  private isSkipped(targets: object[]): boolean {
    for (const target of targets) {
      const guards = (Reflect.getMetadata('__guards__', target) ?? []) as unknown[];
      if (guards.includes(this.constructor) || guards.includes(this)) return false;
      if (Reflect.getMetadata(SKIP_OAUTH, target)) return true;
    }
    return false;
  }
}

/** Admits a request that a consumer signed with a user's access token ("three-legged"). */
@Injectable()
export class OAuth1Authentication extends OAuth1SignatureOnly {
  /** @internal */
  protected override readonly needsToken = true;
}
