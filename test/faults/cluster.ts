import { setTimeout as sleep } from 'node:timers/promises';
import { dialect } from '../support/database.js';
import { freePort, startProcess } from '../support/process.js';
import { basic, bearer, SECRET, startProvider, type TestClient, type TestProvider } from '../support/provider.js';
import { type Fields, postForm, send } from '../support/user-agent.js';

export const OPTIONS = {
  secret: SECRET,
  loginUrl: '/login',
  scopes: { read: 'Read', write: 'Write' },
  device: {},
  par: {},
  dpop: {},
  jwtBearer: {},
  clientAssertions: {},
};

export type Replica = Awaited<ReturnType<typeof startReplica>>;

export async function startReplica(control: TestProvider, options = {}, connection = {}) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const config = {
    port,
    connection: { ...control.database.options, logging: ['error', 'warn'], ...connection },
    options: { ...OPTIONS, issuer: control.issuer, ...options },
  };
  const server = await startProcess(
    process.execPath,
    ['test/faults/replica.js'],
    { REPLICA: JSON.stringify(config) },
    `${url}/api/me`,
  );
  return { ...server, url };
}

export function post(url: string, endpoint: string, client: TestClient, fields: Fields) {
  return postForm(`${url}/o/${endpoint}`, fields, basic(client.id, client.secret));
}

export function refresh(url: string, client: TestClient, refreshToken: string) {
  return post(url, 'token', client, { grant_type: 'refresh_token', refresh_token: refreshToken });
}

export function callApi(url: string, accessToken: string) {
  return send(`${url}/api/me`, { headers: bearer(accessToken) });
}

export type Cluster = Awaited<ReturnType<typeof startCluster>>;

/**
 * `control` sets things up, and `urls` are where the races run: two processes on its database, or on SQLite the
 * control itself, while its host keeps committing and rolling back transactions of its own.
 */
export async function startCluster(options = {}) {
  const control = await startProvider({ ...OPTIONS, ...options });
  const replicas =
    dialect === 'sqlite' ? [] : [await startReplica(control, options), await startReplica(control, options)];
  const stopHost = dialect === 'sqlite' ? await runHostTransactions(control) : undefined;
  const urls = dialect === 'sqlite' ? [control.url, control.url] : replicas.map((replica) => replica.url);
  return {
    control,
    urls,
    /** Sends `count` requests at once, to each server in turn. */
    race: <T>(count: number, request: (url: string) => Promise<T>) =>
      Promise.all(Array.from({ length: count }, (_, index) => request(urls[index % 2]!))),
    async close() {
      try {
        await stopHost?.();
      } finally {
        await Promise.all(replicas.map((replica) => replica.stop()));
        await control.close();
      }
    },
  };
}

/** Returns the function that stops them, which throws if the host lost a write or kept one that it rolled back. */
async function runHostTransactions({ dataSource }: TestProvider) {
  await dataSource.query('CREATE TABLE ledger (turn integer)');
  let [isRunning, committed] = [true, 0];
  const running = (async () => {
    for (let turn = 0; isRunning; turn++) {
      await dataSource
        .transaction(async (manager) => {
          await manager.query('INSERT INTO ledger VALUES (?)', [turn]);
          await sleep(2);
          if (turn % 2) throw new RangeError('Rolled back on purpose.');
        })
        .then(
          () => committed++,
          (error) => (error instanceof RangeError ? undefined : Promise.reject(error)),
        );
      await sleep(3);
    }
  })();
  return async () => {
    isRunning = false;
    await running;
    const [{ kept }] = await dataSource.query('SELECT count(*) AS kept FROM ledger');
    if (committed === 0 || kept !== committed) throw new Error(`The host committed ${committed} rows and has ${kept}.`);
  };
}
