import { randomUUID } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import {
  Body,
  Controller,
  type DynamicModule,
  Get,
  Header,
  Headers,
  Module,
  Post,
  Query,
  Redirect,
  Res,
  UnauthorizedException,
} from '@nestjs/common';
import { parse, serialize } from 'cookie';
import { jwtVerify, SignJWT } from 'jose';
import { OAuthModule, type OAuthUsers, SkipOAuth } from 'nestjs-oauth-toolkit';
import { type Account, assertSameOrigin, type HostConfig, loginPage, safeNext } from './accounts.js';

const LIFETIME_SECONDS = 8 * 3600;

/** Of Express or Fastify. */
interface Response {
  header(name: string, value: string): unknown;
}

/** A host whose login is a JWT in a cookie. Import it beside TypeOrmModule. */
export function jwtCookieHost({ issuer, oauthSecret, loginSecret, accounts }: HostConfig): DynamicModule {
  const key = new TextEncoder().encode(loginSecret);
  // Strict would withhold the cookie when a client sends the user here.
  const attributes = { path: '/', httpOnly: true, sameSite: 'lax', secure: issuer.startsWith('https:') } as const;
  const setCookie = (response: Response, value: string, maxAge: number): void =>
    void response.header('Set-Cookie', serialize('login', value, { ...attributes, maxAge }));

  const users: OAuthUsers<Account> = {
    async currentUser({ headers }: { headers: IncomingHttpHeaders }) {
      const jwt = parse(headers.cookie ?? '').login ?? '';
      const verified = await jwtVerify<{ sub: string; sid: string; loginAt: number }>(jwt, key, {
        algorithms: ['HS256'],
      }).catch(() => null);
      if (!verified) return null;
      const { sub, sid, loginAt } = verified.payload;
      return { id: sub, sessionId: sid, authTime: new Date(loginAt) };
    },
    findById: (id) => accounts.findById(id),
    logout: (_request, response: Response) => setCookie(response, '', 0),
  };

  @SkipOAuth()
  @Controller('login')
  class LoginController {
    @Get()
    @Header('Content-Type', 'text/html')
    show(@Query('next') next: unknown): string {
      return loginPage(next);
    }

    @Post()
    @Redirect(undefined, 303)
    async submit(
      @Body() body: Record<string, unknown> | undefined,
      @Headers('origin') origin: string | undefined,
      @Res({ passthrough: true }) response: Response,
    ): Promise<{ url: string }> {
      assertSameOrigin(origin, issuer);
      const { username, password, next } = body ?? {};
      const account =
        typeof username === 'string' && typeof password === 'string' && (await accounts.verify(username, password));
      if (!account) throw new UnauthorizedException();
      // Not `iat`: that moves when the cookie is renewed, and whole seconds cannot tell two quick logins apart.
      const claims = { sub: account.id, sid: randomUUID(), loginAt: Date.now() };
      const jwt = await new SignJWT(claims)
        .setProtectedHeader({ alg: 'HS256' })
        .setExpirationTime(`${LIFETIME_SECONDS}s`)
        .sign(key);
      setCookie(response, jwt, LIFETIME_SECONDS);
      return { url: safeNext(next, issuer) };
    }
  }

  @Module({ controllers: [LoginController] })
  class LoginModule {}

  return {
    module: LoginModule,
    imports: [
      OAuthModule.forRoot({
        issuer,
        secret: oauthSecret,
        loginUrl: '/login',
        users,
        oidc: {},
        keys: { algorithms: ['RS256'] },
      }),
    ],
  };
}
