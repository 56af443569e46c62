import { baseConfig } from './jest.config.js';

/** The suites that `npm test` leaves out, because they take minutes or need more than Node. */
export default {
  ...baseConfig,
  testTimeout: 180_000,
  testMatch: ['<rootDir>/test/{faults,interop,package}/**/*.spec.ts'],
  // These are the hosts' own tests, which run where the hosts are installed.
  testPathIgnorePatterns: ['/node_modules/', '<rootDir>/test/package/hosts/'],
};
