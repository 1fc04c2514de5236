// Builds the real receivers into bin/, from the Go modules that their folders pin. With --check, it only looks for Go.
import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

const here = path => fileURLToPath(new URL(path, import.meta.url))
const PACKAGES = { collector: '.', victorialogs: 'github.com/VictoriaMetrics/VictoriaLogs/app/victoria-logs' }
const byVersion = new Intl.Collator('en', { numeric: true }).compare

const needed = Object.keys(PACKAGES)
  .map(name => /^go (\S+)/m.exec(readFileSync(here(`${name}/go.mod`), 'utf8'))[1])
  .sort(byVersion)
  .at(-1)
const found = /go(\d[\d.]*)/.exec(spawnSync('go', ['env', 'GOVERSION'], { encoding: 'utf8' }).stdout ?? '')?.[1]
if (!found || byVersion(found, needed) < 0) {
  const problem = found ? `this is Go ${found}` : 'there is no go on the PATH'
  console.error(`The real receivers are built with Go ${needed} or later, and ${problem}. See https://go.dev/dl/.`)
  console.error('Only npm run test:receivers and the otlp bench need it.')
  process.exit(1)
}

for (const [name, main] of process.argv.includes('--check') ? [] : Object.entries(PACKAGES)) {
  console.error(`Building ${name}, which takes minutes the first time.`)
  const { status } = spawnSync('go', ['build', '-mod=readonly', '-buildvcs=false', '-o', here(`bin/${name}`), main], {
    cwd: here(name),
    stdio: ['ignore', 2, 2],
  })
  if (status !== 0) process.exit(status ?? 1)
}
