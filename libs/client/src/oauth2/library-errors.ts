import * as oauth from 'oauth4webapi';
import { OAuthClientError, OAuthProviderError } from '../errors.js';

/** Runs oauth4webapi's checks. Only the message of a failure is kept: its `cause` holds the tokens that it checked. */
export async function validated<T>(
  code: 'invalid_response' | 'invalid_callback',
  check: () => T | Promise<T>,
): Promise<T> {
  try {
    return await check();
  } catch (error) {
    if (error instanceof oauth.AuthorizationResponseError) {
      throw new OAuthProviderError({ error: error.error, description: error.error_description });
    }
    if (error instanceof oauth.OperationProcessingError || error instanceof oauth.UnsupportedOperationError) {
      throw new OAuthClientError(code, `The provider's answer is not valid: ${error.message}.`);
    }
    if ((error as { code?: string } | undefined)?.code === 'ERR_INVALID_URL') {
      throw new OAuthClientError(code, "The provider's answer holds a malformed URL.");
    }
    throw error;
  }
}
