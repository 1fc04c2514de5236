// Runs every test file here, or those whose paths hold one of the arguments: npm test -- files slack
import { fileURLToPath } from 'node:url'
import { runTests } from './support/test-files.mjs'

runTests(fileURLToPath(new URL('.', import.meta.url)))
