// npm run test:receivers -- [part of a file's path...]
import { runTests, testFiles } from '../../support/test-files.mjs'

runTests(testFiles('receivers'))
