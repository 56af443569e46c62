import { promisify } from 'node:util';
import { BadGatewayException, Controller, Get, Inject, Redirect, Req, Res } from '@nestjs/common';
import type { Request, Response } from 'express';
import { type Html, html } from 'nestjs-oauth-toolkit';
import {
  InjectOAuthSession,
  type OAuth2PendingAuthorization,
  OAuth2Session,
  OAuthClientError,
} from 'nestjs-oauth-toolkit/client';

interface Profile {
  sub: string;
  name?: string;
  email?: string;
}

declare module 'express-session' {
  interface SessionData {
    pending: OAuth2PendingAuthorization;
    profile: Profile;
  }
}

@Controller()
export class SignInController {
  constructor(
    @InjectOAuthSession('demo') private readonly demo: OAuth2Session,
    @Inject('USER_INFO_URL') private readonly userInfoUrl: string,
  ) {}

  @Get()
  home(@Req() { session: { profile } }: Request): string {
    return page(profile ? html`<p id="profile">Signed in as ${profile.name} (${profile.email})</p>` : SIGN_IN);
  }

  @Get('login')
  @Redirect()
  async login(@Req() request: Request): Promise<{ url: string }> {
    const { url, pending } = await this.demo.startAuthorization();
    request.session.pending = pending;
    return { url };
  }

  @Get('callback')
  async callback(@Req() request: Request, @Res() response: Response): Promise<void> {
    const { pending } = request.session;
    delete request.session.pending;
    try {
      const token = await this.demo.finishAuthorization(request.url, pending);
      const profile = (await (await this.demo.withToken(token).fetch(this.userInfoUrl)).json()) as Profile;
      // OpenID Connect Core §5.3.2
      if (!token.claims || profile.sub !== token.claims.sub) throw new BadGatewayException('No profile for this user.');
      // A session id that was planted before the sign-in must not be signed in by it.
      await promisify(request.session.regenerate.bind(request.session))();
      request.session.profile = profile;
      response.redirect('/');
    } catch (error) {
      if (!(error instanceof OAuthClientError)) throw error;
      response.status(400).send(page(html`<p role="alert">${error.message}</p>${SIGN_IN}`));
    }
  }
}

const SIGN_IN = html`<p><a href="/login">Sign in with the demo</a></p>`;

function page(body: Html): string {
  return html`<!doctype html><html lang="en"><title>Example client</title><main><h1>Example client</h1>${body}</main></html>`.toString();
}
