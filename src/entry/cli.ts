import { main } from '../cli/commands/main.js'

await main(process.argv.slice(2), async () => (await import('./cli-explain.js')).explain)
