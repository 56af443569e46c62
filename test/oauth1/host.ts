import { text } from 'node:stream/consumers';
import { All, Body, Controller, Get, Post, Req, UseGuards } from '@nestjs/common';
import { oauthEntities, oauthMigrations, type OAuthModuleOptions, ResourceOwner } from 'nestjs-oauth-toolkit';
import { OAuth1Session, type OAuth1SessionOptions } from 'nestjs-oauth-toolkit/client';
import {
  CurrentConsumer,
  CurrentOAuth1Token,
  OAuth1Authentication,
  OAuth1ConsumerService,
  oauth1Entities,
  oauth1Migrations,
  OAuth1Module,
  type OAuth1ModuleOptions,
  OAuth1SignatureOnly,
  OAuth1TokenService,
  RequiredRealms,
} from 'nestjs-oauth-toolkit/oauth1';
import {
  FORM_CONTENT_TYPE,
  formatAuthorizationHeader,
  type SigningOptions,
  signRequest,
} from '../../libs/oauth1/src/signing/index.js';
import { type HostSetup, startProvider } from '../support/provider.js';
import { type Answer, type Fields, send } from '../support/user-agent.js';

export const CALLBACK = 'https://consumer.example/callback';
export const REALMS = { photos: 'See your photos', albums: 'Change your albums' };
export const FORM = FORM_CONTENT_TYPE;

@Controller('legacy')
class LegacyController {
  @All('me')
  @UseGuards(OAuth1Authentication)
  me(@CurrentOAuth1Token() token: any, @ResourceOwner() user: any, @Body() body: unknown) {
    return { user: user.id, token, body };
  }

  @All('signed')
  @UseGuards(OAuth1SignatureOnly)
  signed(@CurrentConsumer() consumer: any, @ResourceOwner() user: any, @Body() body: unknown) {
    return { consumer, user: user?.id ?? null, body };
  }

  @Get('albums')
  @UseGuards(OAuth1SignatureOnly)
  @RequiredRealms('albums')
  albums() {
    return ['album'];
  }

  @Get('twice')
  @UseGuards(OAuth1SignatureOnly, OAuth1Authentication)
  twice() {
    return {};
  }

  @Post('stream')
  @UseGuards(OAuth1SignatureOnly)
  async stream(@Req() request: any) {
    return { streamed: await text(request.raw ?? request) };
  }

  @Post('open')
  open(@Body() body: unknown) {
    return { body };
  }
}

export type Credentials = Pick<SigningOptions, 'consumerKey' | 'consumerSecret' | 'token' | 'tokenSecret'>;

export interface Call extends Partial<SigningOptions> {
  method?: string;
  body?: string;
  contentType?: string;
  realm?: string;
  /** The URL to sign, when it is not the issuer's origin with the path. */
  signedUrl?: string;
  /** Replaces protocol parameters after signing; undefined removes one. */
  altered?: Record<string, string | undefined>;
}

export function fieldsOf(answer: Answer) {
  return Object.fromEntries(new URLSearchParams(answer.text));
}

/** The status and the problem's name, from an endpoint's form or a guard's JSON. */
export function outcome(answer: Answer) {
  return [answer.status, answer.body ? answer.body.error : fieldsOf(answer).oauth_problem];
}

export const OK = [200, undefined];

export type Host = Awaited<ReturnType<typeof startHost>>;

/** The test provider with OAuth1Module, and guarded routes under /legacy. */
export async function startHost(
  options: OAuth1ModuleOptions = {},
  main: Partial<OAuthModuleOptions> = {},
  setup: HostSetup = {},
) {
  const provider = await startProvider(main, {
    imports: [OAuth1Module.forRoot({ realms: REALMS, ...options })],
    ...setup,
    controllers: [LegacyController, ...(setup.controllers ?? [])],
    typeorm: {
      entities: [...oauthEntities(), ...oauth1Entities(options.entities)],
      migrations: [...oauthMigrations, ...oauth1Migrations],
      ...setup.typeorm,
    },
  });
  const { app, url, issuer } = provider;
  const consumers = app.get<OAuth1ConsumerService<any>>(OAuth1ConsumerService);

  const host = {
    ...provider,
    consumers,
    oauth1Tokens: app.get(OAuth1TokenService),

    async createConsumer(values: object = {}): Promise<Credentials> {
      const defaults = { name: 'Old app', callbacks: [CALLBACK, 'oob'], realms: Object.keys(options.realms ?? REALMS) };
      const { consumer, consumerSecret } = await consumers.create({ ...defaults, ...values });
      return { consumerKey: consumer.consumerKey, consumerSecret };
    },

    /** The arguments of `fetch` for a request that is signed in its header. */
    sign(path: string, call: Credentials & Call) {
      const { body, method = body === undefined ? 'GET' : 'POST', contentType = body && FORM, realm } = call;
      const request = { method, url: call.signedUrl ?? new URL(issuer).origin + path, contentType, body };
      const protocol = {
        ...Object.fromEntries(signRequest(request, { signatureMethod: 'HMAC-SHA1', ...call })),
        ...call.altered,
      };
      const parameters = Object.entries(protocol).filter((pair): pair is [string, string] => pair[1] !== undefined);
      const headers: Record<string, string> = { authorization: formatAuthorizationHeader({ realm, parameters }) };
      if (contentType) headers['content-type'] = contentType;
      return { method, headers, body };
    },

    call(path: string, call: Credentials & Call) {
      return send(url + path, host.sign(path, call));
    },

    askForRequestToken(consumer: Credentials & Call, callback = CALLBACK) {
      return host.call('/oauth1/request_token', {
        method: 'POST',
        parameters: { oauth_callback: callback },
        ...consumer,
      });
    },

    async requestToken(consumer: Credentials & Call, callback?: string) {
      return withToken(consumer, await host.askForRequestToken(consumer, callback));
    },

    authorizeUrl: ({ token }: Credentials) => `${url}/oauth1/authorize?oauth_token=${token}`,

    /** Submits the consent page. */
    async answer(pending: Credentials, fields: Fields = { allow: 'true' }, userId?: string) {
      const agent = provider.signIn(userId);
      return agent.submit(await agent.send(host.authorizeUrl(pending)), fields);
    },

    /** A request token with its verifier. */
    async approved(consumer: Credentials & Call, userId?: string, fields: Fields = {}) {
      const pending = await host.requestToken(consumer);
      const { location } = await host.answer(pending, { allow: 'true', ...fields }, userId);
      return { ...pending, parameters: { oauth_verifier: location!.searchParams.get('oauth_verifier')! } };
    },

    exchange(approved: Credentials & Call) {
      return host.call('/oauth1/access_token', { method: 'POST', ...approved });
    },

    async accessToken(consumer: Credentials & Call, userId?: string, fields?: Fields) {
      return withToken(consumer, await host.exchange(await host.approved(consumer, userId, fields)));
    },

    session(options: OAuth1SessionOptions) {
      const base = `${url}/oauth1`;
      const endpoints = {
        requestToken: `${base}/request_token`,
        authorization: `${base}/authorize`,
        accessToken: `${base}/access_token`,
      };
      return new OAuth1Session({ endpoints, callbackUrl: CALLBACK, resourceOrigins: [url], ...options });
    },
  };
  return host;
}

function withToken({ consumerKey, consumerSecret }: Credentials, answer: Answer): Credentials {
  if (answer.status !== 200) throw new Error(`No token: ${answer.status} ${answer.text}`);
  const { oauth_token: token, oauth_token_secret: tokenSecret } = fieldsOf(answer);
  return { consumerKey, consumerSecret, token, tokenSecret };
}
