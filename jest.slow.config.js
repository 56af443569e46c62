import { baseConfig } from './jest.config.js';

/** The suites that `npm test` leaves out, because they take minutes or need more than Node. */
export default {
  ...baseConfig,
  testTimeout: 180_000,
  testMatch: ['<rootDir>/test/{faults,interop,package}/**/*.spec.ts'],
};
