// `nlogs explain` needs the configuration and every output. Other commands start sooner without them.
import { useOutputs } from '../output/built-in.js'
import { NODE_OUTPUTS } from './node-outputs.js'

useOutputs(NODE_OUTPUTS)

export { explain } from '../cli/commands/explain.js'
