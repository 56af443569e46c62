import { Inject } from '@nestjs/common';

/** The injection token of a named session, for `inject` lists and for overriding it in tests. */
export function getOAuthSessionToken(name: string): string {
  return `OAuthSession:${name}`;
}

/** Injects the `OAuth2Session` or `OAuth1Session` registered under `name`. */
export function InjectOAuthSession(name: string): PropertyDecorator & ParameterDecorator {
  return Inject(getOAuthSessionToken(name));
}
