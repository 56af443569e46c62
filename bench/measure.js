import { cpus } from 'node:os';
import { describeDatabase } from './launch.js';
import { median, runLoad } from './load.js';
import { WORKLOADS } from './workloads.js';

export async function describeMachine() {
  return `${cpus().length} cores of ${cpus()[0].model}, Node ${process.versions.node}, ${await describeDatabase()}`;
}

/**
 * Measures each `{ server, workload }` in interleaved rounds, after one to warm up, and returns the medians.
 * An entry whose server lacks the feature gets undefined.
 */
export async function measure(entries, { rounds, ...load }) {
  const samples = entries.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (let turn = 0; turn < entries.length; turn++) {
      // Each round starts with another entry, so that none always follows the same one.
      const index = (turn + round) % entries.length;
      const sample = await measureOnce(entries[index], load);
      if (sample && round > 0) samples[index].push(sample);
    }
  }
  return samples.map(
    (own) =>
      own[0] && Object.fromEntries(Object.keys(own[0]).map((key) => [key, median(own.map((sample) => sample[key]))])),
  );
}

async function measureOnce({ server, workload }, load) {
  const work = await WORKLOADS[workload](server, load);
  if (!work) return undefined;
  const before = await server.call('usage');
  const result = await runLoad(server.port, work, load);
  const { rss, cpu } = await server.call('usage');
  return {
    ...result,
    megabytes: rss / 2 ** 20,
    cpu: (cpu.user + cpu.system - before.cpu.user - before.cpu.system) / result.count,
  };
}

export function printTable(headings, rows) {
  console.log(
    ['', headings, headings.map(() => '---'), ...rows].map((row) => row && `| ${row.join(' | ')} |`).join('\n'),
  );
}

export const whole = (value) => Math.round(value).toLocaleString('en');
