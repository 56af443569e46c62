import { afterAll, beforeAll } from '@jest/globals';
import { startProvider, type TestProvider } from './provider.js';
import type { Answer } from './user-agent.js';

/** One provider for the enclosing file or describe block. It is filled in before the first test. */
export function sharedProvider(...setup: Parameters<typeof startProvider>) {
  const provider = {} as TestProvider;
  beforeAll(async () => void Object.assign(provider, await startProvider(...setup)));
  afterAll(() => provider.close?.());
  return provider;
}

/** Such as "200" or "400 invalid_grant". */
export function outcome({ status, body }: Answer) {
  return [status, body?.error].filter(Boolean).join(' ');
}
