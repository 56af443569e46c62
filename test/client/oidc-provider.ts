import { createServer } from 'node:http';
import { exportJWK, generateKeyPair } from 'jose';
import { parse } from 'node-html-parser';
// @ts-expect-error The package ships no types.
import Provider from 'oidc-provider';
import { CookieJar } from 'tough-cookie';
import { close, listen } from './mock-server.js';

export const CLIENT_SECRET = 'a secret: with+marks%';

export async function startOidcProvider() {
  const server = createServer();
  const issuer = await listen(server);
  const redirectUri = `${issuer}/callback`;
  const { privateKey } = await generateKeyPair('RS256', { extractable: true });
  const grants = ['authorization_code', 'refresh_token', 'urn:ietf:params:oauth:grant-type:device_code'];
  const client = {
    redirect_uris: [redirectUri],
    grant_types: [...grants, 'client_credentials'],
    client_secret: CLIENT_SECRET,
  };
  const lifetimes = [
    'AccessToken',
    'ClientCredentials',
    'DeviceCode',
    'Grant',
    'IdToken',
    'Interaction',
    'RefreshToken',
    'Session',
  ];
  const provider = new Provider(issuer, {
    clients: [
      { ...client, client_id: 'client_secret_basic' },
      { ...client, client_id: 'client_secret_post', token_endpoint_auth_method: 'client_secret_post' },
      { redirect_uris: [redirectUri], grant_types: grants, client_id: 'none', token_endpoint_auth_method: 'none' },
    ],
    jwks: { keys: [await exportJWK(privateKey)] },
    cookies: { keys: ['cookie key for tests'] },
    features: { clientCredentials: { enabled: true }, deviceFlow: { enabled: true }, revocation: { enabled: true } },
    pkce: { required: () => true },
    issueRefreshToken: () => true,
    rotateRefreshToken: true,
    findAccount: (_context: unknown, sub: string) => ({ accountId: sub, claims: () => ({ sub }) }),
    ttl: Object.fromEntries(lifetimes.map((name) => [name, 600])),
  });
  server.on('request', provider.callback());
  return { issuer, redirectUri, stop: () => close(server) };
}

/** Acts as the user's browser: submits each form until it reaches the callback or a page without one. */
export async function approve(start: string, login: string): Promise<string> {
  const jar = new CookieJar();
  let url = start;
  let body: URLSearchParams | undefined;
  while (new URL(url).pathname !== '/callback') {
    const headers = { cookie: await jar.getCookieString(url) };
    const response = await fetch(url, { method: body ? 'POST' : 'GET', body, headers, redirect: 'manual' });
    for (const cookie of response.headers.getSetCookie()) await jar.setCookie(cookie, url);
    const page = await response.text();
    if (response.status >= 400) throw new Error(`The provider answered ${response.status}: ${page}`);
    const form = parse(page).querySelector('form');
    const next = response.headers.get('location') ?? form?.getAttribute('action');
    if (!next) break;
    url = new URL(next, url).href;
    const fields = form
      ?.querySelectorAll('input')
      .map((input): [string, string] => [input.attrs.name!, input.attrs.value ?? login]);
    body = fields && new URLSearchParams(fields);
  }
  return url;
}
