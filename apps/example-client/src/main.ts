import { randomBytes } from 'node:crypto';
import { Logger, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import session from 'express-session';
import { OAuthClientModule } from 'nestjs-oauth-toolkit/client';
import { SignInController } from './sign-in.controller.js';

const port = Number(process.env.PORT || 3001);
const issuer = process.env.ISSUER || 'http://127.0.0.1:3000';
const origin = `http://127.0.0.1:${port}`;

@Module({
  imports: [
    OAuthClientModule.register({
      name: 'demo',
      oauth2: {
        issuer,
        clientId: 'demo-web',
        clientSecret: 'demo-secret',
        redirectUri: `${origin}/callback`,
        scopes: ['openid', 'profile', 'email'],
        resourceOrigins: [new URL(issuer).origin],
      },
    }),
  ],
  controllers: [SignInController],
  providers: [{ provide: 'USER_INFO_URL', useValue: `${issuer}/o/userinfo` }],
})
class AppModule {}

const app = await NestFactory.create(AppModule, { logger: ['error', 'warn'] });
// Sessions are kept in memory. A real app has a store and a lasting secret.
app.use(
  session({
    name: 'example_session',
    secret: randomBytes(32).toString('hex'),
    resave: false,
    saveUninitialized: false,
    cookie: { sameSite: 'lax' },
  }),
);
await app.listen(port, '127.0.0.1');
app.useLogger(['error', 'warn', 'log']);
new Logger('Example').log(`Open ${origin} to sign in through ${issuer}.`);
