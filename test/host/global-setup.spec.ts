import { ValidationPipe, VersioningType } from '@nestjs/common';
import { map } from 'rxjs';
import { expect, test } from '@jest/globals';
import { postForm, send } from '../support/user-agent.js';
import { outcome, sharedProvider } from '../support/shared-provider.js';

const p = sharedProvider(
  { dataSource: 'accounts' },
  {
    configure(app) {
      app.setGlobalPrefix('host').enableVersioning({ type: VersioningType.URI, defaultVersion: '1' });
      app.useGlobalPipes(new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true }));
      app.useGlobalInterceptors({ intercept: (_context, next) => next.handle().pipe(map((data) => ({ data }))) });
      app.useGlobalFilters({ catch: (_error, host) => host.switchToHttp().getResponse().status(418).send() });
    },
  },
);

test("the flow works, and the host's routes keep their prefix, version and wrapper", async () => {
  const { access_token } = await p.tokensFor(await p.createClient());
  expect((await p.callApi(access_token, '/host/v1/api/songs')).body).toEqual({ data: ['song'] });
  expect((await send(`${p.url}/.well-known/oauth-authorization-server`)).body).toMatchObject({
    issuer: p.issuer,
    token_endpoint: p.endpoint('token'),
    code_challenge_methods_supported: ['S256'],
  });
});

test("the host's filter gets the host's errors only", async () => {
  expect(outcome(await postForm(p.endpoint('token'), {}))).toBe('400 invalid_request');
  expect((await p.callApi('unknown', '/host/v1/api/songs')).status).toBe(418);
});
