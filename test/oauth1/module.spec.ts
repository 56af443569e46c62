import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { Controller, Get, UseGuards } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { html, OAuth2Authentication, oauthEntities, oauthMigrations, SkipOAuth } from 'nestjs-oauth-toolkit';
import {
  AbstractOAuth1AccessToken,
  AbstractOAuth1Consumer,
  OAuth1Module,
  OAuth1SignatureOnly,
  RequiredRealms,
} from 'nestjs-oauth-toolkit/oauth1';
import { BeforeInsert, Column, Entity } from 'typeorm';
import { travel } from '../support/clock.js';
import { startProvider } from '../support/provider.js';
import { send } from '../support/user-agent.js';
import { CALLBACK, type Host, OK, outcome, startHost } from './host.js';

@Entity('oauth1_consumer')
class PartnerConsumer extends AbstractOAuth1Consumer {
  @Column({ type: 'varchar', length: 32, default: 'free' }) plan!: string;

  override isUsable() {
    return super.isUsable() && this.plan !== 'unpaid';
  }

  override allowsCallback(callback: string) {
    return super.allowsCallback(callback.split('?')[0]!);
  }
}

@Entity('oauth1_access_token')
class LabelledToken extends AbstractOAuth1AccessToken {
  @Column({ type: 'varchar', length: 255 }) label!: string;

  @BeforeInsert()
  setLabel() {
    this.label = `for ${this.userId}`;
  }
}

describe('a host with subclasses, a template and tokens that last', () => {
  let host: Host;
  beforeAll(async () => {
    host = await startHost(
      { entities: { consumer: PartnerConsumer, accessToken: LabelledToken }, accessTokenLifetimeSeconds: false },
      { pages: { templates: { oauth1Verifier: ({ verifier }) => html`<p>PIN ${verifier}</p>` } } },
      { typeorm: { migrations: [], synchronize: true } },
    );
  });
  afterAll(() => host.close());

  test('handlers get its columns, and its methods decide', async () => {
    const access = await host.accessToken(await host.createConsumer({ plan: 'gold' }), 'ann');
    expect((await host.call('/legacy/me', access)).body.token).toMatchObject({
      label: 'for ann',
      consumer: { plan: 'gold' },
    });
    await host.consumers.update(access.consumerKey, { plan: 'unpaid' });
    expect(outcome(await host.call('/legacy/me', access))).toEqual([401, 'consumer_key_rejected']);
  });

  test('it can allow more callbacks, but no malformed one', async () => {
    const consumer = await host.createConsumer();
    expect(outcome(await host.askForRequestToken(consumer, `${CALLBACK}?state=1`))).toEqual(OK);
    expect(outcome(await host.askForRequestToken(consumer, `${CALLBACK}?\r\nx: y`))).toEqual([
      400,
      'parameter_rejected',
    ]);
  });

  test('its template shows the verifier', async () => {
    expect((await host.answer(await host.requestToken(await host.createConsumer(), 'oob'))).text).toMatch(
      /PIN [\w-]{43}/,
    );
  });

  test('a token outlives the default lifetime', async () => {
    const access = await host.accessToken(await host.createConsumer());
    travel(20 * 365 * 86_400);
    expect(outcome(await host.call('/legacy/me', access))).toEqual(OK);
  });
});

describe('a host with a global OAuth 2 guard, a global prefix and asynchronous options', () => {
  @Controller('mixed')
  @SkipOAuth()
  @UseGuards(OAuth1SignatureOnly)
  class MixedController {
    @Get('closed') closed() {}
    @Get('open') @SkipOAuth() open() {}
    @Get('both') @SkipOAuth() @UseGuards(OAuth1SignatureOnly) both() {}
    @Get('typo') @RequiredRealms('fotos') typo() {}
  }
  let host: Host;
  beforeAll(async () => {
    host = await startHost(
      { realms: {} },
      {},
      {
        imports: [OAuth1Module.forRootAsync({ useFactory: async () => ({ prefix: '/old/oauth' }) })],
        controllers: [MixedController],
        providers: [{ provide: APP_GUARD, useClass: OAuth2Authentication }],
        configure: (app) => app.setGlobalPrefix('v1'),
      },
    );
  });
  afterAll(() => host.close());

  test.each(['/old/oauth/request_token', '/old/oauth/request_token/'])('serves %s', async (path) => {
    expect(
      outcome(
        await host.call(path, {
          ...(await host.createConsumer()),
          method: 'POST',
          parameters: { oauth_callback: 'oob' },
        }),
      ),
    ).toEqual(OK);
  });

  test('@SkipOAuth() beside an OAuth 1.0a guard lifts only the global guard', async () => {
    const unsigned = await Promise.all(['closed', 'both', 'open'].map((name) => send(`${host.url}/v1/mixed/${name}`)));
    expect(unsigned.map(({ status }) => status)).toEqual([401, 401, 200]);
    expect((await host.call('/v1/mixed/closed', await host.createConsumer())).status).toBe(200);
  });

  test('a realm that does not exist fails loudly', async () => {
    expect((await host.call('/v1/mixed/typo', await host.createConsumer())).status).toBe(500);
    expect(host.logs.join()).toContain('@RequiredRealms names "fotos"');
  });
});

describe('boot', () => {
  test.each<[object, string]>([
    [{ realm: {} }, 'Did you mean "realms"'],
    [{ realms: { 'two words': 'x' } }, '"realms" must be'],
    [{ prefix: 'oauth1/' }, '"prefix" must be'],
    [{ signatureMethods: [] }, '"signatureMethods" must be'],
    [{ timestampWindowSeconds: 300_000 }, '"timestampWindowSeconds" must be'],
    [{ accessTokenLifetimeSeconds: 0 }, '"accessTokenLifetimeSeconds" must be'],
    [{ entities: { consumer: LabelledToken } }, 'must extend AbstractOAuth1Consumer'],
  ])('refuses %j', (options, message) => expect(() => OAuth1Module.forRoot(options)).toThrow(message));

  test('names the missing migration, the missing entities and a misplaced option', async () => {
    await expect(startHost({}, {}, { typeorm: { migrations: oauthMigrations } })).rejects.toThrow(
      'Add oauth1Migrations',
    );
    await expect(startHost({}, {}, { typeorm: { entities: oauthEntities() } })).rejects.toThrow('oauth1Entities()');
    const imports = [OAuth1Module.forRootAsync({ useFactory: () => ({ entities: {} }) as object })];
    await expect(startHost({}, {}, { imports })).rejects.toThrow('"entities" must stand beside');
  });

  test('without a login page, only signature-only requests are served', async () => {
    const host = await startHost({}, { loginUrl: undefined, users: undefined });
    try {
      const consumer = await host.createConsumer();
      expect([
        (await host.askForRequestToken(consumer)).status,
        (await host.call('/legacy/signed', consumer)).status,
      ]).toEqual([404, 200]);
    } finally {
      await host.close();
    }
  });

  test('a host without the module gets none of its tables or routes', async () => {
    const provider = await startProvider();
    const runner = provider.dataSource.createQueryRunner();
    try {
      const tables = ['oauth_application', 'oauth1_consumer', 'oauth1_request_token', 'oauth1_access_token'];
      const present = [];
      for (const table of tables) if (await runner.hasTable(table)) present.push(table);
      expect(present).toEqual(['oauth_application']);
      expect((await send(`${provider.url}/oauth1/request_token`, { method: 'POST' })).status).toBe(404);
    } finally {
      await runner.release();
      await provider.close();
    }
  });
});
