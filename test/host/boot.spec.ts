import { expect, test } from '@jest/globals';
import { startProvider } from '../support/provider.js';

test.each([
  [{ issuer: 'http://example.com' }, /issuer.*https/s],
  [{ secret: 'short' }, /secret.*32/s],
  [{ isuer: 'x' }, /isuer/],
])('%j stops the boot', async (options, message) => {
  await expect(startProvider(options as object)).rejects.toThrow(message);
});

test.each([
  [{ entities: [] }, /oauthEntities/],
  [{ migrationsRun: false }, /oauthMigrations/],
])('TypeORM with %j stops the boot', async (typeorm, message) => {
  await expect(startProvider({}, { typeorm })).rejects.toThrow(message);
});
