import type { OAuth2Token } from './oauth2.types.js';

export function formatScopes(scopes: readonly string[]): string | undefined {
  return scopes.join(' ') || undefined;
}

/** A response without `scope` grants what was asked for (RFC 6749 §5.1). */
export function grantedScopes(
  asked: readonly string[],
  scope: string | undefined,
): Pick<OAuth2Token, 'scopes' | 'scopeChange'> {
  const scopes = scope === undefined ? [...asked] : scope.split(' ').filter(Boolean);
  const missing = asked.filter((name) => !scopes.includes(name));
  const added = scopes.filter((name) => !asked.includes(name));
  // Asking for nothing leaves the choice to the provider.
  const differs = asked.length > 0 && missing.length + added.length > 0;
  return differs ? { scopes, scopeChange: { missing, added } } : { scopes };
}
