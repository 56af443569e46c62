import { Controller, Get, Module, UseGuards } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import {
  CurrentToken,
  OAuthModule,
  RequiredScopes,
  TokenHasScope,
  type VerifiedToken,
} from 'nestjs-oauth-toolkit/resource-server';

const port = Number(process.env.PORT);

@Controller('songs')
@UseGuards(TokenHasScope)
@RequiredScopes('read')
class SongsController {
  @Get()
  list(@CurrentToken() token: VerifiedToken) {
    return { clientId: token.clientId };
  }
}

@Module({
  imports: [
    OAuthModule.forResourceServer({
      issuer: process.env.ISSUER!,
      baseUrl: `http://127.0.0.1:${port}`,
      introspection: { clientId: 'demo-web', clientSecret: 'demo-secret' },
    }),
  ],
  controllers: [SongsController],
})
class AppModule {}

const app = await NestFactory.create(AppModule);
await app.listen(port, '127.0.0.1');
