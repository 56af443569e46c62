import { ForbiddenException } from '@nestjs/common';
import { html } from 'nestjs-oauth-toolkit';

export interface Account {
  id: string;
  name: string;
}

/** Stands for your own user service. */
export interface Accounts {
  findById(id: string): Promise<Account | null>;
  verify(username: string, password: string): Promise<Account | null>;
}

export interface HostConfig {
  issuer: string;
  oauthSecret: string;
  loginSecret: string;
  accounts: Accounts;
}

/** Shown to a signed-in user too: that is how `prompt=login` and `max_age` get a new login. */
export function loginPage(next: unknown): string {
  return html`<!doctype html><title>Sign in</title><form method="post" action="/login">
<input type="hidden" name="next" value="${typeof next === 'string' ? next : '/'}">
<label>User name <input name="username"></label> <label>Password <input name="password" type="password"></label>
<button>Sign in</button></form>`.toString();
}

/** Anyone can write `next`, so it must not lead off the site. */
export function safeNext(next: unknown, issuer: string): string {
  const url = typeof next === 'string' && URL.canParse(next, issuer) ? new URL(next, issuer) : undefined;
  return url?.origin === new URL(issuer).origin ? url.href : issuer;
}

/** Keeps another site from signing a visitor in to an account of its choice. */
export function assertSameOrigin(origin: string | undefined, issuer: string): void {
  if (origin !== undefined && origin !== new URL(issuer).origin) throw new ForbiddenException();
}
