export type OAuth2Endpoint = 'authorization' | 'token' | 'deviceAuthorization' | 'revocation';

/** Mends a non-standard provider's messages by changing them in place. Hooks see secrets: do not log from them. */
export interface OAuth2Hook {
  request?(request: {
    readonly endpoint: OAuth2Endpoint;
    readonly url: URL;
    /** Unused for `authorization`, which the browser calls. */
    readonly headers: Headers;
    /** The query for `authorization`; otherwise the form body. */
    readonly parameters: URLSearchParams;
  }): void | Promise<void>;

  response?(response: {
    readonly endpoint: Exclude<OAuth2Endpoint, 'authorization'>;
    readonly headers: Headers;
    /** The body as it came. */
    readonly text: string;
    status: number;
    /** The body as a JSON object; empty when it was anything else. */
    body: Record<string, unknown>;
  }): void | Promise<void>;
}
