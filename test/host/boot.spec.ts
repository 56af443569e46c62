import { expect, test } from '@jest/globals';
import { AbstractApplication, Application, oauthEntities } from 'nestjs-oauth-toolkit';
import { Column, Entity } from 'typeorm';
import { SECRET, startProvider } from '../support/provider.js';

test.each([
  [{ issuer: 'http://example.com' }, /issuer.*https/s],
  [{ secret: 'short' }, /secret.*32/s],
  [{ isuer: 'x' }, /"isuer" is not an option/],
  [{ issuer: 'https://example.com/?a=1' }, /issuer.*without a query/],
  [{ secret: undefined }, /"secret" is not set.*generate-secret/],
  [{ secret: [SECRET, 'short'] }, /"secret\[1\]"/],
  [{ accessToken: { lifetime: 60 } }, /"accessToken.lifetime".*Did you mean "lifetimeSeconds"/],
  [{ accessToken: { lifetimeSeconds: '60' } }, /"accessToken.lifetimeSeconds" must be a whole number/],
  [{ device: true }, /"device" must be an object; \{\}/],
  [{ scopes: { 'two words': 'x' } }, /"scopes.two words" must be a scope name/],
  [{ privilegedScopes: ['admn'] }, /"privilegedScopes" names "admn"/],
  [{ users: undefined }, /"loginUrl" needs "users"/],
  [{ users: { currentUser: () => null } }, /"users" must have "findById"/],
  [{ loginUrl: undefined, oidc: {} }, /"oidc".*needs "users" and "loginUrl"/],
])('%j stops the boot', async (options, message) => {
  await expect(startProvider(options as object)).rejects.toThrow(message);
});

test.each([
  [{ entities: [] }, /oauthEntities/],
  [{ migrationsRun: false }, /oauthMigrations/],
])('TypeORM with %j stops the boot', async (typeorm, message) => {
  await expect(startProvider({}, { typeorm })).rejects.toThrow(message);
});

@Entity('oauth_application')
class WithColumn extends AbstractApplication {
  @Column({ type: 'integer', default: 0 }) quota!: number;
}

@Entity('my_application')
class WithOtherTable extends AbstractApplication {}

test.each([
  [
    'another table',
    WithOtherTable,
    {},
    /must extend AbstractApplication and be decorated with @Entity\('oauth_application'\)/,
  ],
  ['no migration for its column', WithColumn, {}, /oauth_application lacks a column of WithColumn.*quota/],
  [
    'the default entity registered too',
    WithColumn,
    { entities: [Application, ...oauthEntities({ application: WithColumn })] },
    /Both WithColumn and Application/,
  ],
])('a subclass with %s stops the boot', async (_name, application, typeorm, message) => {
  await expect(startProvider({ entities: { application } }, { typeorm })).rejects.toThrow(message);
});
