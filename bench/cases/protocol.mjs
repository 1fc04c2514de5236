// A case gets its task as an argument and talks over the IPC channel, since stdout and stderr are the log.
import { on } from 'node:events'

export const given = JSON.parse(process.argv[2])

/** Waits for each turn that the bench gives, and answers it with `slice(ms, column)`. At the end it answers with `finish()`. */
export async function serve(slice, finish) {
  const orders = on(process, 'message')
  process.send({})
  for await (const [{ ms, column }] of orders) {
    if (ms === undefined) break
    process.send(await slice(ms, column))
  }
  process.send(await finish(), () => process.exit())
}

/** Repeats `step`, which does `size` pieces of work, for `ms`. */
export function repeat(step, size, ms) {
  const start = performance.now()
  let count = 0
  for (; performance.now() - start < ms; count += size) step()
  return { ms: performance.now() - start, count }
}
