import { afterEach, jest } from '@jest/globals';

const TIMERS =
  'hrtime nextTick performance queueMicrotask setImmediate clearImmediate setInterval clearInterval setTimeout clearTimeout'.split(
    ' ',
  );

afterEach(() => void jest.useRealTimers());

/** Moves Date forward, and stops it there, for the rest of the test. Timers stay real. */
export function travel(seconds: number) {
  jest.useFakeTimers({ now: Date.now() + seconds * 1000, doNotFake: TIMERS as any });
}
