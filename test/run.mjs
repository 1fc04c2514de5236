// npm test -- [part of a file's path...]
import { availableParallelism } from 'node:os'
import { runTests, testFiles } from './support/test-files.mjs'

// One more than the cores, as a file is often waiting for a timer.
runTests(testFiles('quick'), { concurrency: availableParallelism() + 1 })
