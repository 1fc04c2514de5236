import { describe } from 'node:test'
import { testEndings } from '../../adapters/endings/table.mjs'
import { nodeBinary } from '../support.mjs'

for (const major of [20, 26])
  describe(`Node ${major}`, () => testEndings(nodeBinary(major), ['middleware', 'register']))
