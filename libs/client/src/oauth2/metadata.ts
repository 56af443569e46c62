import * as oauth from 'oauth4webapi';
import { OAuthClientError, OAuthProviderError } from '../errors.js';
import type { Transport } from '../http/transport.js';
import { validated } from './library-errors.js';
import type { OAuth2SessionOptions } from './oauth2.options.js';

const ID_TOKEN_ALGORITHMS = ['RS', 'PS', 'ES', 'HS'].flatMap((family) => [256, 384, 512].map((bits) => family + bits));

/** Checks the configured URLs now, and returns a function that gives the metadata, discovering it at most once. */
export function metadataSource(
  { issuer, endpoints }: OAuth2SessionOptions,
  transport: Transport,
): () => Promise<oauth.AuthorizationServer> {
  const issuerUrl = issuer === undefined ? undefined : transport.secureUrl(issuer, 'issuer');
  if (endpoints) {
    const metadata = explicitMetadata(issuer, endpoints, transport);
    return () => Promise.resolve(metadata);
  }
  if (!issuerUrl) throw new OAuthClientError('invalid_configuration', 'A session needs an issuer or endpoints.');
  let discovery: Promise<oauth.AuthorizationServer> | undefined;
  return () =>
    (discovery ??= discover(issuerUrl, transport).catch((error: unknown) => {
      discovery = undefined;
      throw error;
    }));
}

function explicitMetadata(
  issuer: string | undefined,
  endpoints: NonNullable<OAuth2SessionOptions['endpoints']>,
  transport: Transport,
): oauth.AuthorizationServer {
  for (const [name, url] of Object.entries(endpoints)) {
    if (url !== undefined) transport.secureUrl(url, `${name} endpoint`);
  }
  // oauth4webapi needs some identifier, even for a provider that has none.
  const identifier = issuer ?? endpoints.token ?? endpoints.authorization ?? endpoints.revocation;
  if (!identifier) throw new OAuthClientError('invalid_configuration', 'endpoints needs a token endpoint.');
  return {
    issuer: identifier,
    authorization_endpoint: endpoints.authorization,
    token_endpoint: endpoints.token,
    device_authorization_endpoint: endpoints.deviceAuthorization,
    revocation_endpoint: endpoints.revocation,
    id_token_signing_alg_values_supported: [...ID_TOKEN_ALGORITHMS, 'EdDSA', 'Ed25519'],
  };
}

/** Tries OpenID Connect Discovery, then RFC 8414, whose address differs. */
async function discover(issuer: URL, transport: Transport): Promise<oauth.AuthorizationServer> {
  const request = (algorithm: 'oidc' | 'oauth2'): Promise<Response> =>
    oauth.discoveryRequest(issuer, {
      algorithm,
      [oauth.allowInsecureRequests]: true, // The transport holds the rule on https.
      [oauth.customFetch]: async (url, { method, headers }) => {
        const { status, text } = await transport.callProvider({
          url: new URL(url),
          method,
          headers: new Headers(headers),
        });
        if (status !== 200) throw new OAuthProviderError({ status });
        return new Response(text);
      },
    });
  const response = await request('oidc').catch((error: unknown) => {
    if (error instanceof OAuthProviderError) return request('oauth2');
    throw error;
  });
  return validated('invalid_response', () => oauth.processDiscoveryResponse(issuer, response));
}
