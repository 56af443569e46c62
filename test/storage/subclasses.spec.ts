import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import {
  AbstractAccessToken,
  AbstractApplication,
  AbstractDeviceGrant,
  AbstractGrant,
  AbstractRefreshToken,
  oauthEntities,
  OAuthError,
  type OAuthModuleOptions,
} from 'nestjs-oauth-toolkit';
import {
  AfterLoad,
  BeforeInsert,
  BeforeUpdate,
  Column,
  CreateDateColumn,
  DeleteDateColumn,
  Entity,
  ManyToOne,
  PrimaryColumn,
  type Relation,
} from 'typeorm';
import { startProvider, type TestProvider } from '../support/provider.js';

const DEVICE_CODE = 'urn:ietf:params:oauth:grant-type:device_code';

const reversed = {
  to: (text?: string) => text && [...text].reverse().join(''),
  from: (text?: string) => text && [...text].reverse().join(''),
};

function startWith(options: Partial<OAuthModuleOptions>, hostEntities: object[] = []) {
  const entities = [...oauthEntities(options.entities), ...hostEntities];
  return startProvider(options, { typeorm: { entities, synchronize: true, migrationsRun: false } });
}

describe('subclasses that are columns and methods', () => {
  @Entity('oauth_application')
  class TenantApplication extends AbstractApplication {
    @Column({ type: Boolean }) termsAccepted = true;
    @Column({ type: 'varchar', length: 40, nullable: true, transformer: reversed }) tenant!: string | null;

    override isUsable() {
      return super.isUsable() && this.termsAccepted;
    }

    override allowsGrantType(grantType: string) {
      return super.allowsGrantType(grantType) && !(this.tenant === 'trial' && grantType === 'client_credentials');
    }

    override allowsRedirectUri(uri: string) {
      return (
        uri.startsWith(`https://${this.tenant}.example/`) ||
        uri.startsWith('javascript:') ||
        super.allowsRedirectUri(uri)
      );
    }
  }

  @Entity('oauth_access_token')
  class TenantToken extends AbstractAccessToken {
    @Column({ type: 'varchar', length: 40, nullable: true, transformer: reversed }) tenant!: string | null;
    @Column({ type: 'varchar', length: 40 }) label!: string | null;
  }

  // A host's unrelated entity with the name of one of ours must not capture our relations.
  @Entity('job_application')
  class Application {
    @PrimaryColumn({ type: 'varchar', length: 36 }) id!: string;
  }

  let provider: TestProvider;
  beforeAll(async () => {
    const beforeIssue = (token: any, { application, params }: any) => {
      token.tenant = application.tenant;
      token.label = params?.optional('label') === 'none' ? null : 'labelled';
    };
    provider = await startWith(
      { entities: { application: TenantApplication, accessToken: TenantToken }, hooks: { beforeIssue } },
      [Application],
    );
  });
  afterAll(() => provider.close());

  test('columns and transformers work both ways, and the instances are of the subclasses', async () => {
    const client = await provider.createClient({ tenant: 'acme' });
    const token: any = await provider.tokens.verify((await provider.tokensFor(client)).access_token);
    expect(token).toBeInstanceOf(TenantToken);
    expect(token.application).toBeInstanceOf(TenantApplication);
    expect([token.tenant, token.application.tenant, token.application.termsAccepted]).toEqual(['acme', 'acme', true]);
    expect(
      await provider.dataSource.query(`SELECT tenant FROM oauth_access_token WHERE digest = '${token.digest}'`),
    ).toEqual([{ tenant: 'emca' }]);
  });

  test('isUsable stops the client and its tokens', async () => {
    const client = await provider.createClient();
    const tokens = await provider.tokensFor(client);
    await provider.applications.update(client.id, { termsAccepted: false });
    expect((await provider.callApi(tokens.access_token)).status).toBe(401);
    expect((await provider.refresh(client, tokens.refresh_token)).body.error).toBe('invalid_client');
  });

  test('allowsGrantType decides', async () => {
    const ask = async (tenant: string) =>
      provider.post('token', await provider.createClient({ tenant }), { grant_type: 'client_credentials' });
    expect([(await ask('acme')).status, (await ask('trial')).body.error]).toEqual([200, 'unauthorized_client']);
  });

  test('allowsRedirectUri decides, except for what is never safe', async () => {
    const client = await provider.createClient({ tenant: 'acme' });
    expect(await provider.tokensFor(client, { redirect_uri: 'https://acme.example/any' })).toHaveProperty(
      'access_token',
    );
    for (const redirect_uri of ['https://other.example/any', 'javascript:alert(1)']) {
      expect((await provider.signIn().send(provider.authorizeUrl(client, { redirect_uri }))).status).toBe(400);
    }
  });

  test('a row that the database refuses fails only its own request, and spends nothing', async () => {
    const client = await provider.createClient();
    const families = await Promise.all(
      [0, 1, 2, 3, 4, 5].map(() => provider.tokens.issue({ clientId: client.id, userId: 'u', refreshToken: true })),
    );
    const answers = await Promise.all(
      families.map(({ refresh_token }, index) =>
        provider.refresh(client, refresh_token!, { label: index === 2 ? 'none' : 'some' }),
      ),
    );
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 500, 200, 200, 200]);
    expect((await provider.post('introspect', client, { token: families[2]!.refresh_token })).body.active).toBe(true);

    // Calls from one turn of the event loop are sure to share a statement.
    const request = { application: client.application, grantType: 'custom', resources: [] };
    const issue = (label: string) =>
      provider.tokens.issue({ scopes: ['read'], request: { ...request, params: { optional: () => label } } as any });
    const outcomes = await Promise.allSettled(['some', 'none', 'some'].map(issue));
    expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
  });

  test('a subscriber that is added after the start is called', async () => {
    const calls: string[] = [];
    const subscriber = {
      listenTo: () => TenantToken,
      beforeInsert: () => void calls.push('insert'),
      afterLoad: () => void calls.push('load'),
    };
    provider.dataSource.subscribers.push(subscriber);
    try {
      await provider.tokens.verify(
        (await provider.tokens.issue({ clientId: (await provider.createClient()).id })).access_token,
      );
    } finally {
      provider.dataSource.subscribers.pop();
    }
    expect(calls).toEqual(['insert', 'load']);
  });
});

describe('subclasses with listeners, defaults and relations', () => {
  @Entity('team')
  class Team {
    @PrimaryColumn({ type: 'varchar', length: 20 }) name!: string;
  }

  @Entity('oauth_application')
  class TeamApplication extends AbstractApplication {
    @Column({ type: 'varchar', length: 255 }) slug!: string;
    @Column({ type: 'integer', default: 7 }) quota!: number;
    @ManyToOne(() => Team, { eager: true, nullable: true }) team!: Relation<Team> | null;
    @DeleteDateColumn() deletedAt!: Date | null;

    @BeforeInsert()
    @BeforeUpdate()
    makeSlug() {
      if (this.name === 'Forbidden') throw new OAuthError('invalid_client_metadata', 'That name is reserved.');
      this.slug = this.name.toLowerCase().replaceAll(' ', '-');
    }
  }

  function stamped<Base extends abstract new (...args: any[]) => object>(base: Base) {
    abstract class Stamped extends base {
      @Column({ type: 'varchar', length: 10 }) stamp!: string;
      @CreateDateColumn() insertedAt!: Date;
      wasLoaded = false;

      @BeforeInsert()
      setStamp() {
        this.stamp = 'stamped';
      }

      @AfterLoad()
      markLoaded() {
        this.wasLoaded = true;
      }
    }
    return Stamped;
  }

  @Entity('oauth_access_token')
  class MyAccessToken extends stamped(AbstractAccessToken) {}
  @Entity('oauth_refresh_token')
  class MyRefreshToken extends stamped(AbstractRefreshToken) {}
  @Entity('oauth_grant')
  class MyGrant extends stamped(AbstractGrant) {}
  @Entity('oauth_device_grant')
  class MyDeviceGrant extends stamped(AbstractDeviceGrant) {}

  let provider: TestProvider;
  beforeAll(async () => {
    const entities = {
      application: TeamApplication,
      accessToken: MyAccessToken,
      refreshToken: MyRefreshToken,
      grant: MyGrant,
      deviceGrant: MyDeviceGrant,
    };
    provider = await startWith({ entities, device: {} }, [Team]);
  });
  afterAll(() => provider.close());

  test('all five take part in the flows', async () => {
    const team = await provider.dataSource.getRepository(Team).save({ name: 'red' });
    const client = await provider.createClient({
      name: 'My App',
      team,
      grantTypes: ['authorization_code', 'refresh_token', DEVICE_CODE],
    });
    const { refresh_token } = await provider.tokensFor(client);
    const [first, retry] = await Promise.all([
      provider.refresh(client, refresh_token),
      provider.refresh(client, refresh_token),
    ]);
    expect([first.status, retry.body.refresh_token]).toEqual([200, first.body.refresh_token]);
    await provider.post('device-authorization', client, {});

    expect(await provider.tokens.verify(first.body.access_token)).toMatchObject({
      wasLoaded: true,
      insertedAt: expect.anything(),
      application: { slug: 'my-app', quota: 7, team: { name: 'red' } },
    });
    for (const table of ['oauth_access_token', 'oauth_refresh_token', 'oauth_grant', 'oauth_device_grant']) {
      expect(await provider.dataSource.query(`SELECT DISTINCT stamp FROM ${table}`)).toEqual([{ stamp: 'stamped' }]);
    }
  });

  test('an update runs the listeners, and their error reaches the caller', async () => {
    const { id } = await provider.createClient();
    await provider.applications.update(id, { name: 'New Name' });
    await expect(provider.applications.update(id, { name: 'Forbidden' })).rejects.toThrow('That name is reserved.');
    expect(await provider.applications.find(id)).toMatchObject({ name: 'New Name', slug: 'new-name' });
  });

  test('a soft-deleted application is gone, with its tokens', async () => {
    const client = await provider.createClient();
    const { access_token } = await provider.tokensFor(client);
    await provider.dataSource.getRepository(TeamApplication).softDelete({ clientId: client.id });
    expect([await provider.applications.find(client.id), (await provider.callApi(access_token)).status]).toEqual([
      null,
      401,
    ]);
  });

  test('a client id still matches exactly', async () => {
    await provider.createClient({ clientId: 'my-client' });
    expect([await provider.applications.find('MY-CLIENT'), await provider.applications.find('my-client ')]).toEqual([
      null,
      null,
    ]);
  });
});
