import { Body, Controller, Get, Inject, Post, Query, Req, Res } from '@nestjs/common';
import { html } from 'nestjs-oauth-toolkit';
import { DEMO_CONFIG, type DemoConfig } from '../config.js';
import { redirect, sendPage, type WebRequest, type WebResponse } from '../web.js';
import { DemoUsers } from './demo-users.js';

/** The host's own login page. The module sends users here with `?next=`. */
@Controller('login')
export class LoginController {
  constructor(
    @Inject(DEMO_CONFIG) private readonly config: DemoConfig,
    private readonly users: DemoUsers,
  ) {}

  /** It asks even a user who is signed in, which is what `prompt=login` needs. */
  @Get()
  show(@Query('next') next: unknown, @Res() response: WebResponse): void {
    this.sendForm(response, next, false);
  }

  @Post()
  async submit(
    @Body() body: Record<string, unknown> | undefined,
    @Query('next') nextInQuery: unknown,
    @Req() request: WebRequest,
    @Res() response: WebResponse,
  ): Promise<void> {
    const { username, password, next = nextInQuery } = body ?? {};
    // Another site must not sign the browser in to an account of its choosing.
    const isOwnForm = request.headers['sec-fetch-site'] !== 'cross-site';
    const user =
      isOwnForm && typeof username === 'string' && typeof password === 'string'
        ? this.users.verifyPassword(username, password)
        : null;
    if (!user) return this.sendForm(response, next, true);
    await this.users.login(user, response);
    redirect(response, this.ownUrl(next));
  }

  private sendForm(response: WebResponse, next: unknown, isWrong: boolean): void {
    const form = html`<p>${isWrong && html`<strong role="alert">Wrong user name or password.</strong> `}Use <code>demo</code> and <code>demo</code>.</p>
<form method="post" action="${this.config.issuer}/login">
  <input type="hidden" name="next" value="${this.ownUrl(next)}">
  <label>User name <input name="username" autocomplete="username" required autofocus></label>
  <label>Password <input name="password" type="password" autocomplete="current-password" required></label>
  <button type="submit">Sign in</button>
</form>`;
    sendPage(response, 'Sign in', form, isWrong ? 401 : 200);
  }

  /** Following any `next` would make this page an open redirect. */
  private ownUrl(next: unknown): string {
    const { issuer } = this.config;
    const url = typeof next === 'string' && URL.canParse(next, issuer) ? new URL(next, issuer).href : '';
    return url.startsWith(`${issuer}/`) ? url : `${issuer}/`;
  }
}
