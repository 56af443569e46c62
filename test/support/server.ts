import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type INestApplication, type LoggerService, Module, type ModuleMetadata } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';

export const adapterName = process.env.ADAPTER === 'fastify' ? 'fastify' : 'express';

/** An HTTP server on a free loopback port. */
export async function listen(handler?: RequestListener) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    server,
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => new Promise<void>((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}

export type TestApp = Awaited<ReturnType<typeof startApp>>;

/** A Nest app on the adapter that ADAPTER names. The port is taken first, since options need the URL. */
export async function startApp(
  metadataFor: (url: string) => ModuleMetadata,
  configure?: (app: INestApplication) => unknown,
) {
  const front = await listen();
  const logs: string[] = [];
  const record = (...parts: unknown[]) => void logs.push(parts.map(String).join(' '));
  const logger: LoggerService = { log: () => undefined, warn: record, error: record };
  let app: INestApplication | undefined;
  const close = async () => {
    await front.close();
    await app?.close();
  };
  try {
    @Module(metadataFor(front.url))
    class HostModule {}
    const adapter = adapterName === 'fastify' ? new FastifyAdapter() : new ExpressAdapter();
    app = await NestFactory.create(HostModule, adapter, { logger, abortOnError: false });
    await configure?.(app);
    await app.init();
    if (adapter instanceof FastifyAdapter) await adapter.getInstance().ready();
  } catch (error) {
    await close().catch(() => undefined);
    throw error;
  }
  front.server.on('request', (request, response) => app.getHttpServer().emit('request', request, response));
  /** `logs` has the warnings and errors. Nest's logger is global, so they go to the app that started last. */
  return { app, url: front.url, logs, close };
}
