import * as oauth from 'oauth4webapi';
import { OAuthClientError, OAuthProviderError } from '../errors.js';
import type { ProviderAnswer, Transport } from '../http/transport.js';
import { clientAuthentication } from './client-authentication.js';
import type { OAuth2Endpoint, OAuth2Hook } from './hooks.js';
import { metadataSource } from './metadata.js';
import type { OAuth2SessionOptions } from './oauth2.options.js';

type DirectEndpoint = Exclude<OAuth2Endpoint, 'authorization'>;
type HookRequest = Parameters<NonNullable<OAuth2Hook['request']>>[0];

const METADATA_NAMES = {
  authorization: 'authorization_endpoint',
  token: 'token_endpoint',
  deviceAuthorization: 'device_authorization_endpoint',
  revocation: 'revocation_endpoint',
} as const;

/** One client's view of one provider: its endpoints, and the hooks that every message passes through. */
export class Provider {
  readonly client: oauth.Client;
  readonly authentication: oauth.ClientAuth;
  readonly metadata: () => Promise<oauth.AuthorizationServer>;

  constructor(
    readonly options: OAuth2SessionOptions,
    readonly transport: Transport,
  ) {
    if (!options.clientId) throw new OAuthClientError('invalid_configuration', 'A session needs a clientId.');
    this.client = { client_id: options.clientId };
    this.authentication = clientAuthentication(options);
    this.metadata = metadataSource(options, transport);
  }

  scopes(asked: readonly string[] | undefined): readonly string[] {
    return asked ?? this.options.scopes ?? [];
  }

  async endpointUrl(endpoint: OAuth2Endpoint): Promise<URL> {
    const url = (await this.metadata())[METADATA_NAMES[endpoint]];
    if (!url) throw new OAuthClientError('invalid_configuration', `The provider has no ${endpoint} endpoint.`);
    return this.transport.secureUrl(url, `${endpoint} endpoint`);
  }

  /** The options that make an oauth4webapi request go through the hooks and the transport. */
  async requestOptions(
    endpoint: DirectEndpoint,
    signal?: AbortSignal,
  ): Promise<oauth.HttpRequestOptions<'POST', URLSearchParams>> {
    const url = await this.endpointUrl(endpoint);
    return {
      [oauth.allowInsecureRequests]: true, // The transport holds the rule on https.
      [oauth.customFetch]: async (_url, { method, headers: fields, body: parameters }) => {
        const headers = new Headers(fields);
        await this.mendRequest({ endpoint, url, headers, parameters });
        const body = Buffer.from(parameters.toString());
        return this.mendResponse(endpoint, await this.transport.callProvider({ url, method, headers, body, signal }));
      },
    };
  }

  async mendRequest(request: HookRequest): Promise<void> {
    for (const hook of this.options.hooks ?? []) await hook.request?.(request);
  }

  /** Gives a successful answer in its standard form, and throws any other. */
  async mendResponse(endpoint: DirectEndpoint, answer: ProviderAnswer): Promise<Response> {
    const response = { ...answer, endpoint, body: parseObject(answer.text) };
    for (const hook of this.options.hooks ?? []) await hook.response?.(response);
    const { status, body } = response;
    if (status < 200 || status > 299) {
      throw new OAuthProviderError({ status, error: asText(body.error), description: asText(body.error_description) });
    }
    // With no issuer to check it against, an ID token proves nothing.
    return Response.json(this.options.issuer === undefined ? { ...body, id_token: undefined } : body);
  }
}

function parseObject(text: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === 'object' && !Array.isArray(value) ? { ...value } : {};
  } catch {
    return {};
  }
}

function asText(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}
