// Before Node 24.9 jest cannot require() an ES module, which some of Fastify's plug-ins do.
const { transformSync } = require('esbuild');

exports.process = (source) => ({ code: transformSync(source, { format: 'cjs' }).code });
