export type OAuthClientErrorCode =
  | 'invalid_configuration'
  | 'invalid_request'
  | 'insecure_url'
  | 'origin_not_allowed'
  | 'invalid_callback'
  | 'invalid_response'
  | 'provider_error'
  | 'token_expired'
  | 'too_many_redirects'
  | 'timeout'
  | 'network_error';

/** A failure of a session. It holds no request, response or `cause`, since those carry tokens into logs. */
export class OAuthClientError extends Error {
  override readonly name: string = 'OAuthClientError';

  constructor(
    readonly code: OAuthClientErrorCode,
    message: string,
  ) {
    super(message);
  }
}

/** The provider answered with an error, or the user refused. */
export class OAuthProviderError extends OAuthClientError {
  override readonly name: string = 'OAuthProviderError';
  /** OAuth 2's `error` or OAuth 1's `oauth_problem`, when the provider gave one. */
  readonly error: string | undefined;
  /** The HTTP status; undefined for an error that came through the browser. */
  readonly status: number | undefined;
  readonly #description: string | undefined;

  constructor({ error, description, status }: { error?: string; description?: string; status?: number }) {
    const reason = error !== undefined && /^[a-z_]{1,64}$/.test(error) ? error : 'an error';
    super('provider_error', `The provider answered with ${reason}${status === undefined ? '' : ` (HTTP ${status})`}.`);
    this.error = error;
    this.status = status;
    this.#description = description;
  }

  /** The provider's own words. Loggers do not print this accessor: some providers quote the token here. */
  get description(): string | undefined {
    return this.#description;
  }
}
