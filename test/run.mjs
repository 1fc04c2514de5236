// npm test -- [part of a file's path...]
import { availableParallelism } from 'node:os'
import { runTests, testFiles } from './support/test-files.mjs'

// These tests reach only loopback, and reading a bundle of certificates would double the start of each of their processes.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined }
// One more than the cores, as a file is often waiting for a timer.
runTests(testFiles('quick'), { concurrency: availableParallelism() + 1, env })
