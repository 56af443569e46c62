import * as oauth from 'oauth4webapi';
import { OAuthClientError } from '../errors.js';
import type { OAuth2SessionOptions } from './oauth2.options.js';

export function clientAuthentication({ clientSecret, clientAuthentication }: OAuth2SessionOptions): oauth.ClientAuth {
  const method = clientAuthentication ?? (clientSecret === undefined ? 'none' : 'client_secret_basic');
  if (method === 'none') return oauth.None();
  if (!clientSecret) throw new OAuthClientError('invalid_configuration', `${method} needs a clientSecret.`);
  if (method === 'client_secret_basic') return oauth.ClientSecretBasic(clientSecret);
  if (method === 'client_secret_post') return oauth.ClientSecretPost(clientSecret);
  throw new OAuthClientError('invalid_configuration', 'clientAuthentication names an unknown method.');
}
