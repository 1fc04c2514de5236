import { main } from '../cli/commands/main.js'
import { useOutputs } from '../output/built-in.js'
import { NODE_OUTPUTS } from './node-outputs.js'

useOutputs(NODE_OUTPUTS)
await main(process.argv.slice(2))
