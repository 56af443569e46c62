import { afterEach } from '@jest/globals';
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { OAuth2Session, type OAuth2SessionOptions } from 'nestjs-oauth-toolkit/client';

export interface Received {
  method: string;
  url: URL;
  headers: IncomingHttpHeaders;
  body: string;
  form: Record<string, string>;
}

export interface Reply {
  status?: number;
  headers?: Record<string, string>;
  /** An object is sent as JSON. */
  body?: string | object;
}

/** Gets the request and how many this path has had, counting this one. */
export type Route = Reply | ((request: Received, count: number) => Reply | Promise<Reply>);

export interface Mock {
  origin: string;
  server: Server;
  received(path?: string): Received[];
}

const running: Server[] = [];
afterEach(() => Promise.all(running.splice(0).map(close)));

export async function listen(server: Server): Promise<string> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

export function close(server: Server): Promise<unknown> {
  server.closeAllConnections();
  return new Promise((resolve) => server.close(resolve));
}

/** A loopback server that records its requests and lasts for one test. */
export async function startMock(routes: Record<string, Route> = {}): Promise<Mock> {
  const log: Received[] = [];
  const received = (path?: string) => log.filter(({ url }) => path === undefined || url.pathname === path);
  const server = createServer(async (incoming, outgoing) => {
    const body = await text(incoming);
    const url = new URL(incoming.url!, origin);
    const form = Object.fromEntries(new URLSearchParams(body));
    const request = { method: incoming.method!, url, headers: incoming.headers, body, form };
    log.push(request);
    const route = routes[url.pathname] ?? { status: 404 };
    const reply = typeof route === 'function' ? await route(request, received(url.pathname).length) : route;
    const isJson = typeof reply.body === 'object';
    outgoing.writeHead(reply.status ?? 200, {
      'content-type': isJson ? 'application/json' : 'text/plain',
      ...reply.headers,
    });
    outgoing.end(isJson ? JSON.stringify(reply.body) : reply.body);
  });
  running.push(server);
  const origin = await listen(server);
  return { origin, server, received };
}

/** A mock provider, and a session that uses it for every endpoint and as its resource. */
export async function mockProvider(routes: Record<string, Route> = {}, options: Partial<OAuth2SessionOptions> = {}) {
  const mock = await startMock(routes);
  const { origin } = mock;
  const session = new OAuth2Session({
    clientId: 'app',
    clientSecret: 'hush',
    redirectUri: `${origin}/callback`,
    resourceOrigins: [origin],
    endpoints: {
      authorization: `${origin}/authorize`,
      token: `${origin}/token`,
      deviceAuthorization: `${origin}/device`,
      revocation: `${origin}/revoke`,
    },
    ...options,
  });
  return { ...mock, session };
}

export const bearer = (fields: object = {}): Reply => ({
  body: { access_token: 'new', token_type: 'Bearer', ...fields },
});
export const refusal = (error: string): Reply => ({ status: 400, body: { error } });
export const redirect = (status: number, location: string): Reply => ({ status, headers: { location } });
export const neverAnswers: Route = () => new Promise(() => {});
export const failsWith = (code: string) => ({ code });
