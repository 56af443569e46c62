import { beforeEach, describe, expect, it, jest } from '@jest/globals';
import { setTimeout } from 'node:timers/promises';
import type { Route } from './mock-server.js';

const waits: number[] = [];
jest.unstable_mockModule('node:timers/promises', () => ({
  setTimeout: (milliseconds: number, value: unknown, options: object) => {
    waits.push(milliseconds);
    return setTimeout(0, value, options);
  },
}));
const { bearer, failsWith, mockProvider, neverAnswers, refusal } = await import('./mock-server.js');

async function start(token: Route) {
  const body = { device_code: 'd', user_code: 'U', verification_uri: '/verify', expires_in: 600 };
  const provider = await mockProvider({ '/device': { body }, '/token': token });
  return { ...provider, device: await provider.session.startDeviceAuthorization() };
}

beforeEach(() => {
  waits.length = 0;
});

describe('device polling', () => {
  it('waits five seconds, and five more after each slow_down', async () => {
    const replies = [
      refusal('authorization_pending'),
      refusal('slow_down'),
      refusal('authorization_pending'),
      bearer(),
    ];
    const { session, device } = await start((_request, count) => replies[count - 1]!);
    expect(await session.finishDeviceAuthorization(device)).toMatchObject({ accessToken: 'new' });
    expect(waits).toEqual([5000, 5000, 10_000, 10_000]);
  });

  it('backs off after each time-out, until the code would expire', async () => {
    const { device } = await start({});
    const { session } = await mockProvider({ '/token': neverAnswers }, { timeoutSeconds: 0.01 });
    await expect(session.finishDeviceAuthorization({ ...device, intervalSeconds: 200 })).rejects.toMatchObject(
      failsWith('token_expired'),
    );
    expect(waits).toEqual([200_000, 400_000]);
  });

  it.each(['access_denied', 'expired_token'])('stops at %s', async (error) => {
    const { session, device, received } = await start(refusal(error));
    await expect(session.finishDeviceAuthorization(device)).rejects.toMatchObject({ error });
    expect(received('/token')).toHaveLength(1);
  });

  it('stops when the caller aborts', async () => {
    const { session, device, received } = await start(bearer());
    await expect(session.finishDeviceAuthorization(device, { signal: AbortSignal.abort() })).rejects.toMatchObject({
      name: 'AbortError',
    });
    expect(received('/token')).toEqual([]);
  });
});
