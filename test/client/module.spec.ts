import 'reflect-metadata';
import { describe, expect, it } from '@jest/globals';
import { Injectable, Module } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import {
  getOAuthSessionToken,
  InjectOAuthSession,
  OAuth1Session,
  type OAuth2Session,
  OAuthClientModule,
} from 'nestjs-oauth-toolkit/client';
import { bearer, startMock } from './mock-server.js';

@Injectable()
class Consumer {
  constructor(@InjectOAuthSession('first') readonly session: OAuth2Session) {}
}

@Module({ providers: [Consumer] })
class FeatureModule {}

@Module({ providers: [{ provide: 'CLIENT_ID', useValue: 'second-app' }], exports: ['CLIENT_ID'] })
class SettingsModule {}

describe('OAuthClientModule', () => {
  it('gives each name its own session', async () => {
    const { origin } = await startMock({ '/token': ({ form }) => bearer({ access_token: form.client_id }) });
    const endpoints = { token: `${origin}/token` };
    const app = await Test.createTestingModule({
      imports: [
        OAuthClientModule.register({ name: 'first', oauth2: { endpoints, clientId: 'first-app' } }),
        OAuthClientModule.registerAsync({
          name: 'second',
          imports: [SettingsModule],
          inject: ['CLIENT_ID'],
          useFactory: async (clientId: string) => ({ oauth2: { endpoints, clientId } }),
        }),
        OAuthClientModule.register({ name: 'legacy', oauth1: { consumerKey: 'k', consumerSecret: 's' } }),
      ],
      providers: [Consumer],
    }).compile();
    expect((await app.get(Consumer).session.clientCredentials()).accessToken).toBe('first-app');
    expect((await app.get<OAuth2Session>(getOAuthSessionToken('second')).clientCredentials()).accessToken).toBe(
      'second-app',
    );
    expect(app.get(getOAuthSessionToken('legacy'))).toBeInstanceOf(OAuth1Session);
  });

  it('reaches other modules only when global', async () => {
    const oauth1 = { consumerKey: 'k', consumerSecret: 's' };
    const boot = (global: boolean) =>
      Test.createTestingModule({
        imports: [OAuthClientModule.register({ name: 'first', global, oauth1 }), FeatureModule],
      }).compile();
    expect((await boot(true)).get(Consumer).session).toBeInstanceOf(OAuth1Session);
    await expect(boot(false)).rejects.toThrow('OAuthSession:first');
  });

  it.each([
    [{ oauth2: { clientId: 'app' } }, 'issuer or endpoints'],
    [{}, 'either oauth2 or oauth1'],
  ])('fails at boot on %j', async (options, message) => {
    const imports = [OAuthClientModule.register({ name: 'first', ...(options as any) })];
    await expect(Test.createTestingModule({ imports }).compile()).rejects.toThrow(message);
  });
});
