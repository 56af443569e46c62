import { OAuthError, unavailable } from '../protocol/oauth-error.js';

interface DriverError extends Error {
  code?: string;
  sqlState?: string;
  driverError?: DriverError;
}

/** A row with the same primary key or unique value exists. */
export class DuplicateKeyError extends Error {}

function driverErrorOf(error: unknown): DriverError {
  return (error as DriverError).driverError ?? (error as DriverError);
}

/** The statement had no effect and may be sent again. */
export function isDeadlock(error: unknown): boolean {
  return ['40P01', '40001', 'ER_LOCK_DEADLOCK'].includes(driverErrorOf(error).code ?? '');
}

/**
 * Tells a row that the database refused, and an error from the host's own listener, from a database that cannot
 * answer. Clients discard their tokens on a 400 or 401, so the last must become a 503.
 */
export function translateError(error: unknown): unknown {
  if (error instanceof OAuthError || error instanceof DuplicateKeyError) return error;
  const { code, sqlState, message = '', name } = driverErrorOf(error);
  if (
    /^(23505|ER_DUP_ENTRY|SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY))$/.test(code ?? '') ||
    /^(SQLITE_CONSTRAINT: )?UNIQUE constraint/.test(message)
  ) {
    return new DuplicateKeyError('A row with this key exists.');
  }
  const isRefusedRow =
    /^(22|23)\w{3}$|^SQLITE_CONSTRAINT/.test(sqlState ?? code ?? '') || code === 'ER_NO_DEFAULT_FOR_FIELD';
  const isFromDatabase =
    code !== undefined || name !== (error as Error).name || /connect|pool|time ?out/i.test(message);
  // The driver's error holds the statement's parameters, so only its message is kept.
  if (isRefusedRow) return new Error(`The database refused a row: ${message}`);
  return isFromDatabase ? databaseUnavailable(message || code) : error;
}

export function databaseUnavailable(reason: string | undefined): OAuthError {
  return unavailable('The database is not available. Try again shortly.', new Error(reason));
}
