import { hash, randomBytes, timingSafeEqual } from 'node:crypto';

/** 256 random bits. */
export function randomToken(): string {
  return randomBytes(32).toString('base64url');
}

/** Hex, because MySQL compares text without regard to case. */
export function digestOf(value: string): string {
  return hash('sha256', value, 'hex');
}

/** One key for several values, which no other list of values shares. */
export function digestOfAll(...values: (string | number | null)[]): string {
  return digestOf(JSON.stringify(values));
}

export function safeEqual(left: string, right: string): boolean {
  const [a, b] = [Buffer.from(left), Buffer.from(right)];
  return a.length === b.length && timingSafeEqual(a, b);
}
