import type { ExtraParameters, TransportOptions } from '../transport.options.js';
import type { OAuth2Hook } from './hooks.js';

export interface OAuth2SessionOptions extends TransportOptions {
  /** The provider's identifier. Without `endpoints`, they are discovered from it. OpenID Connect needs it. */
  readonly issuer?: string;
  /** Turns discovery off. Give those that your flows use. */
  readonly endpoints?: {
    readonly authorization?: string;
    readonly token?: string;
    readonly deviceAuthorization?: string;
    readonly revocation?: string;
  };
  readonly clientId: string;
  readonly clientSecret?: string;
  /** Default: `client_secret_basic` with a secret, `none` without. */
  readonly clientAuthentication?: 'client_secret_basic' | 'client_secret_post' | 'none';
  /** Needed by the flows that go through a browser. */
  readonly redirectUri?: string;
  /** Asked for when a call names no scopes. */
  readonly scopes?: readonly string[];
  /** Mend a non-standard provider's requests and responses, in this order. */
  readonly hooks?: readonly OAuth2Hook[];
}

export interface OAuth2GrantOptions {
  /** Replaces the session's scopes. */
  readonly scopes?: readonly string[];
  /** Such as `resource` or `prompt`. */
  readonly parameters?: ExtraParameters;
}
