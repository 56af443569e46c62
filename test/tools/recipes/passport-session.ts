import { promisify } from 'node:util';
import {
  Controller,
  type DynamicModule,
  Get,
  Header,
  type MiddlewareConsumer,
  Module,
  Post,
  Query,
  Req,
  Res,
  UnauthorizedException,
} from '@nestjs/common';
import type { Request, Response } from 'express';
import session from 'express-session';
import { OAuthModule, type OAuthUsers, SkipOAuth } from 'nestjs-oauth-toolkit';
import passport from 'passport';
import { Strategy } from 'passport-local';
import { type Account, assertSameOrigin, type HostConfig, loginPage, safeNext } from './accounts.js';

declare module 'express-session' {
  interface SessionData {
    authTime: number;
    passport?: { user?: string };
  }
}

/** A host whose login is express-session with passport-local. Import it beside TypeOrmModule. */
export function passportSessionHost({ issuer, oauthSecret, loginSecret, accounts }: HostConfig): DynamicModule {
  passport.use(
    new Strategy(
      (name, password, done) => void accounts.verify(name, password).then((user) => done(null, user ?? false), done),
    ),
  );
  passport.serializeUser((user, done) => done(null, (user as Account).id));
  passport.deserializeUser((id: string, done) => void accounts.findById(id).then((user) => done(null, user), done));

  const users: OAuthUsers<Account> = {
    // From the session and not from `request.user`, which a token guard also sets.
    currentUser({ session, sessionID }: Request) {
      const id = session.passport?.user;
      return id && session.authTime ? { id, authTime: new Date(session.authTime), sessionId: sessionID } : null;
    },
    findById: (id) => accounts.findById(id),
    logout: (request: Request) => promisify(request.session.destroy.bind(request.session))().then(() => undefined),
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
    async submit(@Req() request: Request, @Res() response: Response): Promise<void> {
      assertSameOrigin(request.headers.origin, issuer);
      await promisify(passport.authenticate('local', { failWithError: true }))(request, response).catch(
        (error: Error) => {
          throw error.name === 'AuthenticationError' ? new UnauthorizedException() : error;
        },
      );
      // After passport, which starts a new session, and only here, where a password was checked.
      request.session.authTime = Date.now();
      await promisify(request.session.save.bind(request.session))();
      response.redirect(303, safeNext(request.body.next, issuer));
    }
  }

  @Module({ controllers: [LoginController] })
  class LoginModule {
    configure(consumer: MiddlewareConsumer): void {
      // Strict would withhold the cookie when a client sends the user here. In production, add a `store`.
      const cookie = { sameSite: 'lax', secure: issuer.startsWith('https:') } as const;
      consumer
        .apply(session({ secret: loginSecret, resave: false, saveUninitialized: false, cookie }), passport.session())
        .forRoutes('{*path}');
    }
  }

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
