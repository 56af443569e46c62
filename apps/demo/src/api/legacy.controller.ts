import { Body, Controller, Get, HttpCode, Post, UseGuards } from '@nestjs/common';
import { ResourceOwner } from 'nestjs-oauth-toolkit';
import { CurrentOAuth1Token, type OAuth1AccessToken, OAuth1Authentication } from 'nestjs-oauth-toolkit/oauth1';
import type { DemoUser } from '../users/demo-users.js';

interface Caller {
  user: DemoUser;
  consumerKey: string;
  realms: string[];
}

/** For integrations that still speak OAuth 1.0a. */
@Controller('api/legacy')
@UseGuards(OAuth1Authentication)
export class LegacyController {
  @Get()
  show(@CurrentOAuth1Token() token: OAuth1AccessToken, @ResourceOwner() user: DemoUser): Caller {
    return { user, consumerKey: token.consumer.consumerKey, realms: token.realms };
  }

  @Post()
  @HttpCode(200)
  echo(
    @CurrentOAuth1Token() token: OAuth1AccessToken,
    @ResourceOwner() user: DemoUser,
    @Body() body: unknown,
  ): Caller & { body: unknown } {
    return { ...this.show(token, user), body };
  }
}
