import { randomUUID } from 'node:crypto';
import { Body, Controller, Get, Inject, Post, Query, Res, VERSION_NEUTRAL } from '@nestjs/common';
import { parse } from 'cookie';
import { html, type OAuthUsers, type SignedInUser, SkipOAuth } from 'nestjs-oauth-toolkit';

/** Any id is a user whose password is "password", until it is put in `disabled`. The user "admin" is an admin. */
export class TestUsers implements OAuthUsers<{ id: string }> {
  readonly disabled = new Set<string>();
  readonly sessions = new Map<string, SignedInUser>();

  /** Returns the cookie of a new session. */
  signIn(id: string, details: Partial<SignedInUser> = {}) {
    const sessionId = randomUUID();
    this.sessions.set(sessionId, { id, name: `User ${id}`, authTime: new Date(), sessionId, ...details });
    return `session=${sessionId}; Path=/; HttpOnly; SameSite=Lax`;
  }

  currentUser(request: any) {
    return this.sessions.get(parse(request.headers.cookie ?? '').session ?? '');
  }

  findById(id: string) {
    return this.disabled.has(id) ? null : { id };
  }

  verifyPassword(username: string, password: string) {
    return password === 'password' ? this.findById(username) : null;
  }

  claims({ id }: { id: string }): Record<string, unknown> {
    return {
      name: `User ${id}`,
      email: `${id}@example.com`,
      email_verified: true,
      phone_number: '+1 555 0100',
      unlisted: 'never released',
    };
  }

  logout(request: any) {
    this.sessions.delete(this.currentUser(request)?.sessionId ?? '');
  }

  isAdmin({ id }: { id: string }) {
    return id === 'admin';
  }
}

@SkipOAuth()
@Controller({ path: 'login', version: VERSION_NEUTRAL })
export class TestLoginController {
  constructor(@Inject(TestUsers) private readonly users: TestUsers) {}

  @Get()
  show(@Query('next') next: string, @Res() response: any) {
    const form = html`<!doctype html><title>Sign in</title><form method="post"><input type="hidden" name="next" value="${next}">
<input name="username"><button>Sign in</button></form>`;
    response.type('text/html').send(form.toString());
  }

  @Post()
  submit(@Body() body: any, @Res() response: any) {
    response.status(303).header('Set-Cookie', this.users.signIn(body.username)).header('Location', body.next).send();
  }
}
