import { AuthGuard } from '@nestjs/passport';
import { ALTERNATE_SCOPES, REQUIRED_SCOPES } from '../guards/decorators.js';
import { OAuth2Authentication } from '../guards/oauth2-authentication.guard.js';
import {
  TokenHasReadWriteScope,
  TokenHasResourceScope,
  TokenHasScope,
  TokenMatchesOASRequirements,
} from '../guards/scope.guards.js';
import { SKIP_OAUTH } from '../http/mount-endpoints.js';
import type { GuardSettings } from '../options/guard-settings.js';
import { unique } from '../protocol/scopes.js';
import type { Route } from './route-markers.js';

type Operation = Route & { method: string };

/** The sets of scopes of which a token needs one to pass all of a route's guards. Undefined when it needs no token. */
export function scopesOfRoute(
  route: Operation,
  globalGuards: object[],
  settings: GuardSettings,
): string[][] | undefined {
  const demands = [...globalGuards, ...guardsOn(route.controller), ...guardsOn(route.handler)].flatMap((guard) => {
    if (isKindOf(guard, AuthGuard('oauth-bearer'))) return [[[]]];
    return isKindOf(guard, OAuth2Authentication) && !isSkipped(guard, route) ? [demandOf(guard, route, settings)] : [];
  });
  if (demands.length === 0) return undefined;
  return demands.reduce((sets, more) => sets.flatMap((set) => more.map((other) => unique([...set, ...other]))));
}

function demandOf(guard: object, route: Operation, { readScope, writeScope }: GuardSettings): string[][] {
  const metadata = (key: string): unknown =>
    Reflect.getMetadata(key, route.handler) ?? Reflect.getMetadata(key, route.controller);
  if (isKindOf(guard, TokenMatchesOASRequirements))
    return (metadata(ALTERNATE_SCOPES) as Record<string, string[][]> | undefined)?.[route.method] ?? [];
  const required = metadata(REQUIRED_SCOPES);
  // What a function returns is not known until there is a request.
  const declared = Array.isArray(required) ? (required as string[]) : [];
  const access = ['GET', 'HEAD', 'OPTIONS'].includes(route.method) ? readScope : writeScope;
  if (isKindOf(guard, TokenHasResourceScope)) return [declared.map((resource) => `${resource}:${access}`)];
  if (isKindOf(guard, TokenHasReadWriteScope)) return [unique([access, ...declared])];
  return [isKindOf(guard, TokenHasScope) ? [...declared] : []];
}

function isSkipped(guard: object, { controller, handler }: Route): boolean {
  if (Reflect.getMetadata(SKIP_OAUTH, handler)) return true;
  return Boolean(Reflect.getMetadata(SKIP_OAUTH, controller)) && !guardsOn(handler).includes(guard);
}

function guardsOn(target: object): object[] {
  return (Reflect.getMetadata('__guards__', target) ?? []) as object[];
}

/** A guard is given as a class or as an instance. */
function isKindOf(guard: object, base: abstract new (...args: never[]) => unknown): boolean {
  return guard === base || (typeof guard === 'function' ? guard.prototype : guard) instanceof base;
}
