// The real servers, each on loopback with a folder of its own. `t` is a test, or anything with its `after`.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'

const here = path => fileURLToPath(new URL(path, import.meta.url))

/** A port below those that the system hands out, which no client can take between a server's stop and its start. */
async function freeAddress() {
  const port = 10_000 + Math.floor(Math.random() * 20_000)
  const server = createServer().listen(port, '127.0.0.1')
  try {
    await once(server, 'listening')
  } catch {
    return freeAddress()
  }
  await new Promise(resolve => server.close(resolve))
  return `127.0.0.1:${port}`
}

function server(t, name, ready) {
  const home = mkdtempSync(join(tmpdir(), `nlogs-${name}-`))
  let running
  const self = {
    home,
    log: '',
    async start(...args) {
      const child = spawn(here(`bin/${name}`), args, { cwd: home, env: {}, stdio: ['ignore', 'ignore', 'pipe'] })
      const kill = () => child.kill('SIGKILL')
      process.on('exit', kill)
      running = { child, closed: once(child, 'close').finally(() => process.off('exit', kill)) }
      const from = self.log.length
      child.stderr.setEncoding('utf8').on('data', text => {
        self.log += text
      })
      while (!self.log.includes(ready, from)) {
        assert.equal(child.exitCode, null, self.log)
        await sleep(10)
      }
    },
    async stop(signal = 'SIGTERM') {
      running?.child.kill(signal)
      await running?.closed
    },
  }
  t.after(async () => {
    await self.stop('SIGKILL')
    rmSync(home, { recursive: true, force: true })
  })
  return self
}

/** The configuration may name `0.0.0.0:4318` and `/var/lib/otelcol`, as the manual does. */
export async function collector(t, configuration) {
  const self = server(t, 'collector', 'Everything is ready')
  const address = await freeAddress()
  const yaml = configuration.replace('0.0.0.0:4318', address).replace('/var/lib/otelcol', self.home)
  writeFileSync(join(self.home, 'config.yaml'), yaml)
  const restart = () => self.start('--config', 'config.yaml')
  await restart()
  return Object.assign(self, { endpoint: `http://${address}`, restart })
}

/** A Collector that writes what it receives to a file, in OTLP's JSON. `finish` stops it, and returns the file's path. */
export async function collectorToFile(t) {
  const self = await collector(t, readFileSync(here('collector/to-file.yaml'), 'utf8'))
  return Object.assign(self, { finish: () => self.stop().then(() => join(self.home, 'logs.jsonl')) })
}

export async function victoriaLogs(t) {
  const self = server(t, 'victorialogs', 'started server at')
  const address = await freeAddress()
  const origin = `http://${address}`
  await self.start(`-httpListenAddr=${address}`, '-storageDataPath=data', '-memory.allowedBytes=1GB')
  return Object.assign(self, {
    origin,
    endpoint: `${origin}/insert/opentelemetry`,
    /** The rows of a LogsQL query, over all that it has been sent. */
    async query(query) {
      assert.ok((await fetch(`${origin}/internal/force_flush`, { method: 'POST' })).ok)
      const answer = await fetch(`${origin}/select/logsql/query`, {
        method: 'POST',
        body: new URLSearchParams({ query }),
      })
      const text = await answer.text()
      assert.ok(answer.ok, text)
      return text.split('\n').flatMap(line => (line ? [JSON.parse(line)] : []))
    },
  })
}
