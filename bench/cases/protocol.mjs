// A case gets its task as an argument and answers on descriptor 3, since stdout and stderr are the log.
import { writeSync } from 'node:fs'

export const given = JSON.parse(process.argv[2])

export function report(result) {
  writeSync(3, `${JSON.stringify(result)}\n`)
}
