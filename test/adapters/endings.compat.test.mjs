import { testEndings } from './endings/table.mjs'

testEndings(process.execPath, ['middleware', 'register', 'both'])
