import { expect, test } from '@jest/globals';
import * as oidc from 'openid-client';
import { sharedProvider } from '../support/shared-provider.js';

const p = sharedProvider((url) => ({ issuer: `${url}/tenant`, users: undefined, loginUrl: undefined }));

test('a machine-only issuer with a path is discovered, and issues tokens', async () => {
  const configuration = await p.discover(
    await p.createClient({ grantTypes: ['client_credentials'], redirectUris: [] }),
  );
  expect(configuration.serverMetadata().token_endpoint).toBe(`${p.url}/tenant/o/token`);
  expect(configuration.serverMetadata().grant_types_supported).not.toContain('authorization_code');
  const { access_token } = await oidc.clientCredentialsGrant(configuration);
  expect((await p.callApi(access_token)).body.user).toBeNull();
});
