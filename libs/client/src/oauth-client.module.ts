import { type DynamicModule, type FactoryProvider, Module, type ModuleMetadata } from '@nestjs/common';
import { OAuthClientError } from './errors.js';
import { getOAuthSessionToken } from './inject-oauth-session.decorator.js';
import type { OAuth1SessionOptions } from './oauth1/oauth1.options.js';
import { OAuth1Session } from './oauth1/oauth1.session.js';
import type { OAuth2SessionOptions } from './oauth2/oauth2.options.js';
import { OAuth2Session } from './oauth2/oauth2.session.js';

type SessionOptions =
  | { readonly oauth2: OAuth2SessionOptions; readonly oauth1?: never }
  | { readonly oauth1: OAuth1SessionOptions; readonly oauth2?: never };

interface Registration {
  /** What `@InjectOAuthSession` asks for. */
  readonly name: string;
  /** Makes the session injectable in every module. Default: false. */
  readonly global?: boolean;
}

export type OAuthClientModuleOptions = Registration & SessionOptions;

export interface OAuthClientModuleAsyncOptions extends Registration {
  readonly imports?: ModuleMetadata['imports'];
  readonly inject?: FactoryProvider['inject'];
  readonly useFactory: (...dependencies: never[]) => SessionOptions | Promise<SessionOptions>;
}

/** Makes a named session injectable. Import it once for each provider. */
@Module({})
export class OAuthClientModule {
  static register(options: OAuthClientModuleOptions): DynamicModule {
    return this.registerAsync({ name: options.name, global: options.global, useFactory: () => options });
  }

  static registerAsync({ name, global, imports, inject, useFactory }: OAuthClientModuleAsyncOptions): DynamicModule {
    if (!name) throw new OAuthClientError('invalid_configuration', 'A session needs a name.');
    const session: FactoryProvider = {
      provide: getOAuthSessionToken(name),
      inject,
      useFactory: async (...dependencies: never[]) => createSession(await useFactory(...dependencies)),
    };
    return { module: OAuthClientModule, global, imports, providers: [session], exports: [session.provide] };
  }
}

function createSession({ oauth1, oauth2 }: SessionOptions): OAuth1Session | OAuth2Session {
  if (oauth2 && !oauth1) return new OAuth2Session(oauth2);
  if (oauth1 && !oauth2) return new OAuth1Session(oauth1);
  throw new OAuthClientError('invalid_configuration', 'A session needs either oauth2 or oauth1 options.');
}
