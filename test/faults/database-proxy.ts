import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

export type Outage = 'refusing' | 'silent';

/** A loopback TCP proxy in front of the test database, which can fail as a stopped server or a lost network does. */
export async function startDatabaseProxy(databaseUrl: string) {
  const target = new URL(databaseUrl);
  const targetPort = Number(target.port || (target.protocol.startsWith('postgres') ? 5432 : 3306));
  const links = new Set<Socket[]>();
  const unanswered: Socket[] = [];
  let outage: Outage | undefined;

  const server = createServer({ noDelay: true }, (client) => {
    client.on('error', () => undefined);
    if (outage === 'refusing') return void client.destroy();
    if (outage === 'silent') return void unanswered.push(client);
    const upstream = connect({ host: target.hostname, port: targetPort, noDelay: true }).on('error', () =>
      client.destroy(),
    );
    links.add([client, upstream]);
    client.pipe(upstream).pipe(client);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const destroyAll = () => [...links, unanswered].flat().forEach((socket) => socket.destroy());

  return {
    url: Object.assign(new URL(databaseUrl), { hostname: '127.0.0.1', port: (server.address() as AddressInfo).port })
      .href,
    cut(kind: Outage) {
      outage = kind;
      if (kind === 'refusing') return destroyAll();
      // As after a failover, these connections never answer again and are never closed.
      for (const link of links) for (const socket of link) socket.unpipe().resume();
    },
    restore() {
      outage = undefined;
      for (const socket of unanswered.splice(0)) socket.destroy();
    },
    async close() {
      destroyAll();
      await once(server.close(), 'close');
    },
  };
}
