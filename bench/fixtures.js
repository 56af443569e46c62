import { hash } from 'node:crypto';

export const REDIRECT_URI = 'https://client.example/callback';
export const VERIFIER = 'v'.repeat(43);
export const CHALLENGE = hash('sha256', VERIFIER, 'base64url');
export const CLIENT_COUNT = 20;
export const POOL_SIZE = 10;

export function basicAuthorization({ id, secret }) {
  return `Basic ${btoa(`${id}:${secret}`)}`;
}
