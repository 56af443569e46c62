import { hash, randomBytes } from 'node:crypto';
import { Controller, Get, type INestApplication, type ModuleMetadata, Post, UseGuards } from '@nestjs/common';
import { getDataSourceToken, TypeOrmModule } from '@nestjs/typeorm';
import {
  type AbstractApplication,
  CurrentToken,
  type NewApplication,
  OAuth2Authentication,
  OAuthApplicationService,
  oauthEntities,
  OAuthEvents,
  oauthMigrations,
  OAuthModule,
  type OAuthModuleOptions,
  OAuthTokenService,
  ResourceOwner,
  TokenHasReadWriteScope,
} from 'nestjs-oauth-toolkit';
import * as oidc from 'openid-client';
import { DataSource } from 'typeorm';
import { createDatabase, type TestDatabase } from './database.js';
import { startApp } from './server.js';
import { TestLoginController, TestUsers } from './test-users.js';
import { type Fields, formOf, postForm, send, UserAgent } from './user-agent.js';

export const SECRET = 'a-test-secret-of-more-than-32-characters';
export const REDIRECT_URI = 'https://client.example/callback';

@Controller('api')
export class TestApiController {
  @Get('me')
  @UseGuards(OAuth2Authentication)
  me(@CurrentToken() token: any, @ResourceOwner() user: any) {
    return { user: user?.id ?? null, clientId: token.clientId, scopes: token.scopes, metadata: token.metadata };
  }

  @Get('songs')
  @UseGuards(TokenHasReadWriteScope)
  list() {
    return ['song'];
  }

  @Post('songs')
  @UseGuards(TokenHasReadWriteScope)
  add() {
    return { added: true };
  }
}

export interface HostSetup extends ModuleMetadata {
  /** Runs before the app is initialised, as a main.ts would. */
  configure?: (app: INestApplication) => unknown;
  /** Added to the options of TypeOrmModule. */
  typeorm?: Record<string, unknown>;
  /** A database to use and to leave in place. */
  database?: TestDatabase;
  /** Shares that provider's database, issuer and users. */
  replicaOf?: { database: TestDatabase; issuer: string; users: TestUsers };
  users?: TestUsers;
}

export interface TestClient {
  id: string;
  secret?: string;
  application: AbstractApplication;
}

export type TestProvider = Awaited<ReturnType<typeof startProvider>>;

export function basic(id: string, secret = '') {
  return { authorization: `Basic ${Buffer.from(`${id}:${secret}`).toString('base64')}` };
}

export function bearer(token: string) {
  return { authorization: `Bearer ${token}` };
}

export function pkce() {
  const verifier = randomBytes(32).toString('base64url');
  return {
    verifier,
    challenge: { code_challenge: hash('sha256', verifier, 'base64url'), code_challenge_method: 'S256' },
  };
}

/** A host with the module, a login page at /login, guarded routes under /api, and a database of its own. */
export async function startProvider(
  options: Partial<OAuthModuleOptions> | ((url: string) => Partial<OAuthModuleOptions>) = {},
  host: HostSetup = {},
) {
  const borrowed = host.database ?? host.replicaOf?.database;
  const database = borrowed ?? (await createDatabase());
  const users = host.users ?? host.replicaOf?.users ?? new TestUsers();
  let settings!: OAuthModuleOptions;
  let connecting: Promise<DataSource> | undefined;
  const started = await startApp((url) => {
    settings = {
      issuer: host.replicaOf?.issuer ?? url,
      secret: SECRET,
      scopes: { read: 'See your songs', write: 'Change your songs', music: 'Use your library' },
      loginUrl: '/login',
      users,
      ...(typeof options === 'function' ? options(url) : options),
    };
    const connection = {
      entities: oauthEntities(settings.entities),
      migrations: oauthMigrations,
      migrationsRun: true,
      retryAttempts: 1,
    };
    return {
      imports: [
        TypeOrmModule.forRootAsync({
          name: settings.dataSource,
          useFactory: () => ({ ...database.options, ...connection, name: settings.dataSource, ...host.typeorm }) as any,
          dataSourceFactory: (dataSourceOptions) => (connecting = new DataSource(dataSourceOptions!).initialize()),
        }),
        OAuthModule.forRoot(settings),
        ...(host.imports ?? []),
      ],
      controllers: [TestLoginController, TestApiController, ...(host.controllers ?? [])],
      providers: [{ provide: TestUsers, useValue: users }, ...(host.providers ?? [])],
    };
  }, host.configure).catch(async (error) => {
    // Nest leaves the connection open when a provider fails to start.
    await new Promise((resolve) => setImmediate(resolve));
    await connecting?.then((dataSource) => dataSource.destroy()).catch(() => undefined);
    if (!borrowed) await database.drop();
    throw error;
  });

  const { app, url } = started;
  const applications = app.get<OAuthApplicationService<any>>(OAuthApplicationService);
  const endpoint = (name: string) => `${url}/o/${name}`;

  const provider = {
    ...started,
    issuer: settings.issuer,
    database,
    dataSource: app.get<DataSource>(getDataSourceToken(settings.dataSource)),
    users,
    applications,
    tokens: app.get(OAuthTokenService),
    events: app.get(OAuthEvents),
    endpoint,

    /** By default confidential, with the code, refresh and client credentials grants. */
    async createClient(values: Partial<NewApplication> & Record<string, unknown> = {}): Promise<TestClient> {
      const grantTypes = [
        'authorization_code',
        'refresh_token',
        ...(values.clientType === 'public' ? [] : ['client_credentials']),
      ];
      const { application, clientSecret } = await applications.create({
        name: 'Test app',
        redirectUris: [REDIRECT_URI],
        grantTypes,
        ...values,
      });
      return { id: application.clientId, secret: clientSecret, application };
    },

    /** A user agent that is signed in. */
    signIn(userId = 'user-1', details = {}) {
      const agent = new UserAgent();
      agent.jar.setCookieSync(users.signIn(userId, details), url);
      return agent;
    },

    /** Posts to an endpoint, with Basic credentials or, for a public client, its id. */
    post(
      name: string,
      client: Pick<TestClient, 'id' | 'secret'>,
      fields: Fields,
      headers: Record<string, string> = {},
    ) {
      return client.secret
        ? postForm(endpoint(name), fields, { ...basic(client.id, client.secret), ...headers })
        : postForm(endpoint(name), { client_id: client.id, ...fields }, headers);
    },

    /** A valid request with PKCE and the state "xyz", but for what `params` changes. */
    authorizeUrl(client: Pick<TestClient, 'id'>, params: Fields = {}) {
      const defaults = {
        response_type: 'code',
        client_id: client.id,
        redirect_uri: REDIRECT_URI,
        scope: 'read write',
        state: 'xyz',
        ...pkce().challenge,
      };
      return `${endpoint('authorize')}?${formOf({ ...defaults, ...params })}`;
    },

    /** The fields of the token request for a fresh code. */
    async codeFor(client: Pick<TestClient, 'id'>, params: Fields = {}, agent?: UserAgent): Promise<Fields> {
      const { verifier, challenge } = pkce();
      const callback = await (agent ?? provider.signIn()).approve(
        provider.authorizeUrl(client, { ...challenge, ...params }),
      );
      const code = callback.searchParams.get('code');
      if (!code) throw new Error(`No code in ${callback}`);
      return {
        grant_type: 'authorization_code',
        code,
        redirect_uri: params.redirect_uri ?? REDIRECT_URI,
        code_verifier: verifier,
      };
    },

    /** The token response of a whole code flow. */
    async tokensFor(client: Pick<TestClient, 'id' | 'secret'>, params: Fields = {}, agent?: UserAgent): Promise<any> {
      const answer = await provider.post('token', client, await provider.codeFor(client, params, agent));
      if (answer.status !== 200) throw new Error(`The exchange failed: ${answer.text}`);
      return answer.body;
    },

    refresh(client: Pick<TestClient, 'id' | 'secret'>, refreshToken: string, fields: Fields = {}) {
      return provider.post('token', client, { grant_type: 'refresh_token', refresh_token: refreshToken, ...fields });
    },

    callApi(accessToken: string, path = '/api/me', method = 'GET') {
      return send(url + path, { method, headers: bearer(accessToken) });
    },

    /** openid-client, configured from the metadata. */
    discover(
      client: Pick<TestClient, 'id' | 'secret'>,
      authentication?: oidc.ClientAuth,
      metadata: Partial<oidc.ClientMetadata> = {},
    ) {
      return oidc.discovery(
        new URL(settings.issuer),
        client.id,
        metadata,
        authentication ?? (client.secret ? oidc.ClientSecretBasic(client.secret) : oidc.None()),
        {
          algorithm: settings.oidc ? 'oidc' : 'oauth2',
          execute: [oidc.allowInsecureRequests],
        },
      );
    },

    async close() {
      await started.close();
      if (!borrowed) await database.drop();
    },
  };
  return provider;
}
