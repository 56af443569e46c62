import { Injectable } from '@nestjs/common';
import { randomToken } from '../crypto/digests.js';
import { Keyring } from '../crypto/keyring.js';
import { Settings } from '../options/settings.js';
import { OAuthError } from '../protocol/oauth-error.js';
import { HOUR } from '../protocol/time.js';
import type { HttpRequest } from './http-request.js';

export const CSRF_FIELD = 'csrf_token';

/** Ties a form to the browser that it was shown in, and to whatever else the caller names: the user and the request. */
@Injectable()
export class CsrfProtection {
  private readonly isSecure: boolean;
  private readonly cookieName: string;
  private readonly cookiePattern: RegExp;
  private readonly ownOrigins: string[];

  constructor(
    settings: Settings,
    private readonly keyring: Keyring,
  ) {
    this.isSecure = settings.origin.startsWith('https:');
    this.cookieName = this.isSecure ? '__Host-oauth_csrf' : 'oauth_csrf';
    this.cookiePattern = new RegExp(`(?:^|; *)${this.cookieName}=([\\w-]{43})(?:;|$)`);
    const frontEnds = [settings.options.jsonApi?.consentUrl, settings.device?.verificationUri];
    this.ownOrigins = ['/', ...frontEnds].flatMap((url) => (url ? [new URL(url, settings.origin).origin] : []));
  }

  issue(request: HttpRequest, ...subject: string[]): string {
    return this.keyring.sign('csrf', JSON.stringify([this.ensureBrowserId(request), ...subject]), true, HOUR);
  }

  verify(request: HttpRequest, token: unknown, ...subject: string[]): void {
    this.refuseForeignOrigin(request);
    const binding = JSON.stringify([this.browserId(request.headers.cookie), ...subject]);
    if (typeof token !== 'string' || !this.keyring.readSigned('csrf', binding, token)) {
      throw forbidden(
        'This form has expired or was not made for this browser (CSRF check). Go back, reload and try again.',
      );
    }
  }

  /** `Origin: null` is what a browser sends from a page with `Referrer-Policy: no-referrer`, as ours have. */
  refuseForeignOrigin(request: HttpRequest): void {
    const { origin } = request.headers;
    if (origin !== undefined && this.ownOrigins.includes(origin)) return;
    const site = request.header('sec-fetch-site');
    if ((origin !== undefined && origin !== 'null') || site === 'cross-site' || site === 'same-site') {
      throw forbidden('The request came from another site (CSRF check).');
    }
  }

  private ensureBrowserId(request: HttpRequest): string {
    const known = this.browserId(request.headers.cookie) ?? this.browserId(request.replyHeaders['Set-Cookie']);
    if (known) return known;
    const id = randomToken();
    request.replyHeaders['Set-Cookie'] =
      `${this.cookieName}=${id}; Path=/; HttpOnly; SameSite=Lax${this.isSecure ? '; Secure' : ''}`;
    return id;
  }

  private browserId(cookies: string | undefined): string | undefined {
    return this.cookiePattern.exec(cookies ?? '')?.[1];
  }
}

function forbidden(description: string): OAuthError {
  return new OAuthError('invalid_request', description, { status: 403 });
}
