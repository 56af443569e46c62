export { OAuthClientError, type OAuthClientErrorCode, OAuthProviderError } from './errors.js';
export { getOAuthSessionToken, InjectOAuthSession } from './inject-oauth-session.decorator.js';
export {
  OAuthClientModule,
  type OAuthClientModuleAsyncOptions,
  type OAuthClientModuleOptions,
} from './oauth-client.module.js';
export type { OAuth1SessionOptions } from './oauth1/oauth1.options.js';
export { OAuth1Session } from './oauth1/oauth1.session.js';
export type { OAuth1Connection, OAuth1PendingAuthorization, OAuth1Token } from './oauth1/oauth1.types.js';
export type { OAuth2Hook } from './oauth2/hooks.js';
export type { OAuth2GrantOptions, OAuth2SessionOptions } from './oauth2/oauth2.options.js';
export { OAuth2Session } from './oauth2/oauth2.session.js';
export type {
  OAuth2Connection,
  OAuth2DeviceAuthorization,
  OAuth2PendingAuthorization,
  OAuth2Token,
} from './oauth2/oauth2.types.js';
export { providerFixes } from './oauth2/provider-fixes.js';
