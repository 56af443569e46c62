#!/usr/bin/env node
import { CommanderError } from 'commander';
import { Output } from './output.js';
import { createProgram } from './program.js';

const FAILED = 1;
const MISUSED = 2;

const output = new Output(process.argv.includes('--json'));
try {
  await createProgram(output).parseAsync();
} catch (error) {
  const isUsage = error instanceof CommanderError;
  process.exitCode = isUsage ? error.exitCode && MISUSED : FAILED;
  // Commander has already explained its own errors on stderr.
  if (process.exitCode && (output.isJson || !isUsage)) output.failure(error);
}
await output.flush();
// The host's providers may hold timers and sockets open.
process.exit();
