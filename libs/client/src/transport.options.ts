/** What OAuth 1 and OAuth 2 sessions have in common. */
export interface TransportOptions {
  /** The only origins to which `fetch` sends requests, such as `https://api.example.com`. Default: none. */
  readonly resourceOrigins?: readonly string[];
  /** Where `fetch` puts the credentials. `body` applies to form requests; others use the header. Default: `header`. */
  readonly placement?: 'header' | 'query' | 'body';
  /** How long to wait for a provider's whole answer, or for a resource's headers. Default: 30. */
  readonly timeoutSeconds?: number;
  /** Allows plain http to hosts other than loopback, which exposes tokens to the network. Default: false. */
  readonly allowInsecureHttp?: boolean;
}

/** Extra request parameters. A list repeats the name. */
export type ExtraParameters = Readonly<Record<string, string | readonly string[]>>;

/** The signature of the global `fetch`. */
export type AuthorizedFetch = (input: string | URL | Request, init?: RequestInit) => Promise<Response>;
