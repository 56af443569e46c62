import { afterAll, beforeAll, expect } from '@jest/globals';
import { startProvider, type TestProvider } from '../support/provider.js';
import { type Answer, send } from '../support/user-agent.js';

export const DEVICE = 'urn:ietf:params:oauth:grant-type:device_code';
export const JWT_BEARER = 'urn:ietf:params:oauth:grant-type:jwt-bearer';

/** One provider for the enclosing file or describe. The object is filled in before its first test. */
export function useProvider(...setup: Parameters<typeof startProvider>) {
  const provider = {} as TestProvider;
  beforeAll(async () => void Object.assign(provider, await startProvider(...setup)));
  afterAll(() => provider.close());
  return provider;
}

export function expectError(answer: Answer, error: string, status = 400) {
  expect([answer.status, answer.body]).toMatchObject([status, { error, error_description: expect.any(String) }]);
}

export async function metadataOf(provider: TestProvider) {
  return (await send(`${provider.url}/.well-known/oauth-authorization-server`)).body;
}
