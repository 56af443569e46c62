import { isJsonObject, isShallow, type JsonObject, parseJsonObject } from './json.js';
import { OAuthError } from './oauth-error.js';

/** OpenID Connect Core §5.4. */
export const STANDARD_SCOPE_CLAIMS: Record<string, string[]> = {
  profile: (
    'name family_name given_name middle_name nickname preferred_username profile picture website gender birthdate ' +
    'zoneinfo locale updated_at'
  ).split(' '),
  email: ['email', 'email_verified'],
  address: ['address'],
  phone: ['phone_number', 'phone_number_verified'],
};

/** The names that the `claims` parameter asks for, by where they are to be returned. */
export interface RequestedClaims {
  idToken: string[];
  userInfo: string[];
}

export interface ClaimsParameter extends RequestedClaims {
  /** The only user for whom the request may succeed (§5.5.1). */
  subject?: string;
  /** The login must have one of these (§5.5.1.1). */
  essentialAcrValues?: string[];
}

/** OpenID Connect Core §5.5. */
export function parseClaimsParameter(text: string | undefined): ClaimsParameter | undefined {
  if (text === undefined) return undefined;
  const request = parseJsonObject(text);
  if (!request || !isShallow(request)) throw new OAuthError('invalid_request', "'claims' must be a JSON object.");
  const idToken = claimRequests(request, 'id_token');
  const { sub, acr } = idToken;
  const acrValues = acr?.essential === true ? [acr.values ?? acr.value ?? []].flat().filter(isString) : [];
  return {
    idToken: Object.keys(idToken),
    userInfo: Object.keys(claimRequests(request, 'userinfo')),
    subject: isString(sub?.value) ? sub.value : undefined,
    essentialAcrValues: acrValues.length > 0 ? acrValues : undefined,
  };
}

function claimRequests(request: JsonObject, member: string): Record<string, JsonObject | null> {
  const claims = request[member] ?? {};
  if (isJsonObject(claims) && Object.values(claims).every((claim) => claim === null || isJsonObject(claim))) {
    return claims as Record<string, JsonObject | null>;
  }
  throw new OAuthError('invalid_request', `In 'claims', '${member}' must map each claim to null or an object.`);
}

function isString(value: unknown): value is string {
  return typeof value === 'string';
}
