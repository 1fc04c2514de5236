// npm run test:receivers -- [part of a file's path...]
import { fileURLToPath } from 'node:url'
import { runTests } from '../../support/test-files.mjs'

runTests(fileURLToPath(new URL('.', import.meta.url)))
