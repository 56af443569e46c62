import * as oauth from 'oauth4webapi';
import { OAuthProviderError } from '../errors.js';
import type { OAuth2Token } from './oauth2.types.js';
import type { Provider } from './provider.js';

/** Revokes both tokens, since revoking one need not end the other (RFC 7009 §2.1). */
export async function revokeToken(provider: Provider, { accessToken, refreshToken }: OAuth2Token): Promise<void> {
  if (!refreshToken) return revoke(provider, accessToken, 'access_token');
  await revoke(provider, refreshToken, 'refresh_token');
  try {
    await revoke(provider, accessToken, 'access_token');
  } catch (error) {
    // A provider has to support revocation for refresh tokens only (RFC 7009 §2).
    if (!(error instanceof OAuthProviderError && error.error === 'unsupported_token_type')) throw error;
  }
}

async function revoke(provider: Provider, token: string, hint: string): Promise<void> {
  await oauth.revocationRequest(await provider.metadata(), provider.client, provider.authentication, token, {
    ...(await provider.requestOptions('revocation')),
    additionalParameters: { token_type_hint: hint },
  });
}
