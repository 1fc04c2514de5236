// Starts three services under `--import nlogs/register`, sends 500 requests at once, and draws one that fails.
// None of the services has any tracing code. Their logs are left in ./logs.
// With NLOGS_SAMPLE=10% NLOGS_REPLAY=50 they keep a tenth of the traces, and all that fail.
import { spawn, spawnSync } from 'node:child_process'
import { existsSync, readFileSync, rmSync } from 'node:fs'
import { resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'

const here = fileURLToPath(new URL('.', import.meta.url))
const { PATH, NLOGS_SAMPLE, NLOGS_REPLAY } = process.env
const files = []
let url

for (const name of ['payments', 'orders', 'gateway']) {
  const file = `logs/${name}.log`
  rmSync(file, { force: true })
  const env = {
    PATH,
    NLOGS_SAMPLE,
    NLOGS_REPLAY,
    NLOGS_SERVICE: name,
    NLOGS_OUTPUT: `file:${resolve(file)}`,
    NEXT_URL: url,
  }
  const service = spawn(process.execPath, ['--import', 'nlogs/register', `${name}.js`], {
    cwd: here,
    env,
    stdio: 'inherit',
  })
  process.on('exit', () => service.kill())
  service.on('exit', () => process.exit(1))
  while (!existsSync(file) || !readFileSync(file, 'utf8').endsWith('\n')) await sleep(20)
  url = `http://127.0.0.1:${JSON.parse(readFileSync(file, 'utf8')).details.port}`
  files.unshift(file)
}

const checkout = orderId => fetch(`${url}/checkout/${orderId}`)
const answers = await Promise.all(Array.from({ length: 500 }, (_, orderId) => checkout(orderId)))
// One more goes alone, so that its picture shows the services' work rather than the queue.
answers.push(await checkout(599))
await sleep(100)

const ids = answers.map(answer => answer.headers.get('x-request-id'))
console.log(
  `${answers.length} requests, ${new Set(ids).size} trace ids, ${answers.filter(({ ok }) => !ok).length} failed.\n`,
)
const args = ['trace', ids.at(-1).slice(0, 8), ...files]
console.log(`$ nlogs ${args.join(' ')}`)
process.exit(
  spawnSync(process.execPath, [`${here}node_modules/nlogs/dist/cli.js`, ...args], { stdio: 'inherit' }).status,
)
