// A contender of the otlp suite, with a real Collector of its own.
import { spawnSync } from 'node:child_process'
import { createReadStream } from 'node:fs'
import { createInterface } from 'node:readline'
import { collectorToFile } from '../test/receivers/real/servers.mjs'
import { here, openCase } from './measure.mjs'

export function buildCollector() {
  return spawnSync(process.execPath, [here('../test/receivers/real/build.mjs')], { stdio: 'inherit' }).status === 0
}

export async function openShipper(node, contender) {
  const cleanUps = []
  const collector = await collectorToFile({ after: task => cleanUps.push(task) })
  const { slice, close } = await openCase(node, 'otlp', { contender, url: `${collector.endpoint}/v1/logs` })
  return {
    slice,
    async close() {
      let { sent: lost } = await close()
      for await (const request of createInterface(createReadStream(await collector.finish())))
        lost -= request.split('"timeUnixNano"').length - 1
      for (const cleanUp of cleanUps) await cleanUp()
      return { lost }
    },
  }
}
