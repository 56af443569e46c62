import type { IncomingHttpHeaders } from 'node:http';
import { parse, serialize } from 'cookie';
import { type Html, html } from 'nestjs-oauth-toolkit';

/** The little that the demo needs of a request and a response, which Express and Fastify both have. */
export interface WebRequest {
  headers: IncomingHttpHeaders;
}

export interface WebResponse {
  header(name: string, value: string): WebResponse;
  status(code: number): WebResponse;
  send(body?: string): unknown;
}

export function readCookie(request: WebRequest, name: string): string | undefined {
  return parse(request.headers.cookie ?? '')[name];
}

export function setCookie(response: WebResponse, name: string, value: string, maxAge: number): void {
  response.header('Set-Cookie', serialize(name, value, { path: '/', httpOnly: true, sameSite: 'lax', maxAge }));
}

export function redirect(response: WebResponse, location: string): void {
  response.status(303).header('Location', location).send();
}

export function sendPage(response: WebResponse, title: string, body: Html, status = 200): void {
  const page = html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>
  :root { color-scheme: light dark; }
  body { max-width: 46rem; margin: 3rem auto; padding: 0 1rem; font: 1rem/1.55 system-ui, sans-serif; }
  pre { padding: .75rem 1rem; border-radius: .5rem; background: #8882; white-space: pre-wrap; overflow-wrap: anywhere; }
  label { display: block; margin: 1rem 0; }
  input { display: block; width: min(20rem, 90%); padding: .5rem; font: inherit; }
  button, .button { display: inline-block; padding: .6rem 1.2rem; border: 0; border-radius: .5rem; background: #2750d3; color: #fff; font: inherit; text-decoration: none; cursor: pointer; }
</style>
</head>
<body><main><h1>${title}</h1>${body}</main></body>
</html>`;
  response
    .status(status)
    .header('Content-Type', 'text/html; charset=utf-8')
    .header('Cache-Control', 'no-store')
    .send(page.toString());
}
