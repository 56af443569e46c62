// A load generator that checks every response. It speaks just enough HTTP/1.1 to leave the CPU to the servers.
import { connect } from 'node:net';

/**
 * Keeps `connections` requests under way on loopback, for `seconds` or until `work.next` returns nothing.
 * `work.next(connection)` gives a request's text, and `work.check(body, connection)` must accept each answer.
 */
export async function runLoad(port, work, { connections, seconds }) {
  const latencies = [];
  const startedAt = performance.now();
  const endAt = startedAt + seconds * 1000;
  await Promise.all(
    Array.from({ length: connections }, (_, index) => runConnection(port, work, index, endAt, latencies)),
  );
  const elapsed = (performance.now() - startedAt) / 1000;
  const sorted = Float64Array.from(latencies).sort();
  const percentile = (share) => sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * share))];
  return { count: sorted.length, rate: sorted.length / elapsed, p50: percentile(0.5), p99: percentile(0.99) };
}

function runConnection(port, work, index, endAt, latencies) {
  return new Promise((resolve, reject) => {
    const socket = connect({ port, host: '127.0.0.1', noDelay: true }).setEncoding('latin1');
    let received = '';
    let sentAt;
    const sendNext = () => {
      sentAt = performance.now();
      const request = sentAt < endAt && work.next(index);
      if (request) return socket.write(request);
      resolve();
      socket.end();
    };
    socket.setTimeout(30_000, () => socket.destroy(new Error('No answer in 30 seconds.')));
    socket.on('connect', sendNext).on('error', reject);
    socket.on('close', () => reject(new Error('The server closed a connection.')));
    socket.on('data', (chunk) => {
      received += chunk;
      const bodyAt = received.indexOf('\r\n\r\n') + 4;
      if (bodyAt < 4 || received.length < bodyAt + Number(/content-length: (\d+)/i.exec(received)?.[1])) return;
      latencies.push(performance.now() - sentAt);
      if (!received.startsWith('HTTP/1.1 200') || !work.check(JSON.parse(received.slice(bodyAt)), index)) {
        return socket.destroy(new Error(`A wrong answer:\n${received}`));
      }
      received = '';
      sendNext();
    });
  });
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}
