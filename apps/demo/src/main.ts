import { Logger } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { createOAuthDocument } from 'nestjs-oauth-toolkit/swagger';
import { AppModule } from './app.module.js';
import { readConfig } from './config.js';

const { adapter, port, issuer } = readConfig();
const app = await NestFactory.create(AppModule, adapter === 'fastify' ? new FastifyAdapter() : new ExpressAdapter(), {
  logger: ['error', 'warn'],
  forceCloseConnections: true,
});
const document = await createOAuthDocument(app, new DocumentBuilder().setTitle('Demo API').build());
SwaggerModule.setup('docs', app, document, {
  swaggerOptions: {
    oauth2RedirectUrl: `${issuer}/docs/oauth2-redirect.html`,
    initOAuth: { clientId: 'demo-public', scopes: ['read', 'write'], usePkceWithAuthorizationCodeGrant: true },
  },
});
app.enableShutdownHooks();
await app.listen(port, '127.0.0.1');
app.useLogger(['error', 'warn', 'log']);
new Logger('Demo').log(`Open ${issuer} and sign in as demo, password demo.`);
