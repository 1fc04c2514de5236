import { testTransparency } from './table/compare.mjs'

testTransparency(process.execPath)
