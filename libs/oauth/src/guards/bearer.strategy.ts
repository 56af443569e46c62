import { Injectable } from '@nestjs/common';
import { PassportStrategy } from '@nestjs/passport';
import { Strategy } from 'passport-http-bearer';
import { OAuthError } from '../protocol/oauth-error.js';
import type { NativeRequest } from '../http/native.js';
import { toHttpException } from './guarded-request.js';
import { RequestAuthenticator } from './request-authenticator.js';
import type { Authentication } from './token-verifier.js';

/** What passport adds to a strategy for each request. */
interface Outcomes {
  success(user: unknown, info: unknown): void;
  fail(challenge: string | undefined, status: number): void;
  error(error: unknown): void;
}

/** Serves `AuthGuard('oauth-bearer')`. `request.user` is the user, or `{ clientId }` for a client's own token. */
@Injectable()
export class BearerStrategy extends PassportStrategy(Strategy, 'oauth-bearer') {
  constructor(private readonly authenticator: RequestAuthenticator) {
    super({});
  }

  validate(request: NativeRequest): Promise<Authentication> {
    return this.authenticator.authenticate(request);
  }

  /** The stock method refuses the DPoP scheme and extra spaces, and accepts tokens in the query. */
  override authenticate(request: object): void {
    const outcomes = this as unknown as Outcomes;
    this.validate(request as NativeRequest).then(
      ({ token, user }) => outcomes.success(user ?? { clientId: token.clientId }, token),
      (error: unknown) => {
        const exception = toHttpException(error, request as NativeRequest);
        // Only `fail` lets passport try the next strategy in a list.
        if (error instanceof OAuthError && error.status === 401) outcomes.fail(error.headers['WWW-Authenticate'], 401);
        else outcomes.error(exception);
      },
    );
  }
}
