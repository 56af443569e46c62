import { parse } from 'node-html-parser';
import { CookieJar } from 'tough-cookie';

export type Fields = Record<string, string | string[] | undefined>;

export type Answer = Awaited<ReturnType<typeof send>>;

/** Undefined leaves a field out, and an array repeats it. */
export function formOf(fields: Fields) {
  return new URLSearchParams(
    Object.entries(fields).flatMap(([name, value]) =>
      [value ?? []].flat().map((member): [string, string] => [name, member]),
    ),
  );
}

/** One request, with no redirect followed. `body` is the parsed JSON, if it is JSON. */
export async function send(url: string | URL, init: RequestInit = {}) {
  const response = await fetch(url, { ...init, redirect: 'manual' });
  const text = await response.text();
  const { status, headers } = response;
  const body: any = text && headers.get('content-type')?.includes('json') ? JSON.parse(text) : undefined;
  const location = headers.has('location') ? new URL(headers.get('location')!, url) : undefined;
  return { url: String(url), status, headers, text, body, location };
}

export function postForm(url: string, fields: Fields, headers: Record<string, string> = {}) {
  return send(url, { method: 'POST', headers, body: formOf(fields) });
}

export function postJson(url: string, body: unknown, headers: Record<string, string> = {}, method = 'POST') {
  return send(url, { method, headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(body) });
}

/** The action of a page's form, and what a browser would send from it apart from the button. */
export function readForm(page: Answer, selector = 'form') {
  const form = parse(page.text).querySelector(selector);
  if (!form) throw new Error(`No form in the answer ${page.status} ${page.location ?? page.text.slice(-400)}`);
  const fields: Record<string, string[]> = {};
  for (const input of form.querySelectorAll('input[name]')) {
    const isUnticked = /checkbox|radio/.test(input.getAttribute('type') ?? '') && !input.hasAttribute('checked');
    if (!isUnticked && !input.hasAttribute('disabled'))
      (fields[input.getAttribute('name')!] ??= []).push(input.getAttribute('value') ?? '');
  }
  return { action: new URL(form.getAttribute('action') ?? '', page.url).href, fields };
}

/** A browser without a renderer: it keeps cookies and fills in forms. */
export class UserAgent {
  readonly jar = new CookieJar();

  async send(url: string | URL, init: Omit<RequestInit, 'headers'> & { headers?: Record<string, string> } = {}) {
    const answer = await send(url, {
      ...init,
      headers: { cookie: this.jar.getCookieStringSync(String(url)), ...init.headers },
    });
    for (const cookie of answer.headers.getSetCookie())
      this.jar.setCookieSync(cookie, String(url), { ignoreError: true });
    return answer;
  }

  submit(page: Answer, changes: Fields = {}, headers: Record<string, string> = {}, selector?: string) {
    const { action, fields } = readForm(page, selector);
    return this.send(action, { method: 'POST', headers, body: formOf({ ...fields, ...changes }) });
  }

  /** Goes through login and consent as far as they are asked for, and returns the redirect that leaves the server. */
  async approve(url: string | URL, login: Fields = { username: 'user-1' }) {
    const { origin } = new URL(url);
    let answer = await this.send(url);
    for (let steps = 0; steps < 10; steps++) {
      if (answer.location && answer.location.origin !== origin) return answer.location;
      if (answer.location) answer = await this.send(answer.location);
      else answer = await this.submit(answer, answer.text.includes('name="username"') ? login : { allow: 'true' });
    }
    throw new Error('The flow does not end.');
  }
}
