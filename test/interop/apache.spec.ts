import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { type Demo, freePort, type ServerProcess, startDemo, startProcess } from '../support/process.js';
import { UserAgent } from '../support/user-agent.js';

const MODULES = ['mpm_event', 'authn_core', 'authz_core', 'authz_user', 'auth_openidc', 'headers'];
const folder = mkdtempSync(join(tmpdir(), 'oauth-apache-'));
let demo: Demo;
let apache: ServerProcess;
let site: string;

beforeAll(async () => {
  demo = await startDemo();
  const address = `127.0.0.1:${await freePort()}`;
  site = `http://${address}`;
  // Started as root, Apache serves as another user.
  chmodSync(folder, 0o755);
  writeFileSync(join(folder, 'private'), 'Members only', { mode: 0o644 });
  const config = join(folder, 'apache.conf');
  writeFileSync(
    config,
    `${MODULES.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`).join('\n')}
ServerName 127.0.0.1
Listen ${address}
User #65534
Group #65534
PidFile ${folder}/pid
ErrorLog ${folder}/error.log
DocumentRoot ${folder}
OIDCProviderMetadataURL ${demo.url}/.well-known/openid-configuration
OIDCClientID demo-web
OIDCClientSecret demo-secret
OIDCRedirectURI ${site}/callback
OIDCCryptoPassphrase only-for-this-test
OIDCScope "openid profile email"
OIDCPKCEMethod S256
<Location />
  AuthType openid-connect
  Require valid-user
  # Node sends Sec-Fetch-Mode: cors, which would get a 401 instead of the redirect.
  OIDCUnAuthAction auth true
  Header set X-Issuer %{OIDC_CLAIM_iss}e
</Location>
`,
  );
  apache = await startProcess('/usr/sbin/apache2', ['-X', '-d', folder, '-f', config], {}, site);
}, 120_000);

afterAll(async () => {
  await apache?.stop('SIGKILL');
  await demo?.close();
  rmSync(folder, { recursive: true, force: true });
});

test('mod_auth_openidc signs a user in to the demo', async () => {
  const agent = new UserAgent();
  const visit = (url: string | URL) => agent.send(url, { headers: { accept: 'text/html' } });
  const start = await visit(`${site}/private`);
  expect(start.location?.origin).toBe(demo.url);
  const callback = await agent.approve(start.location!, { username: 'demo', password: 'demo' });
  const page = await visit((await visit(callback)).location!);
  expect([page.text, page.headers.get('x-issuer')]).toEqual(['Members only', demo.url]);
});
