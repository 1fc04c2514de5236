// What a case has seen, in a form that is the same from one process to the next.
import { once } from 'node:events'

/** The headers that tracing may add, and one that the clock writes. */
const OURS = /^(?:traceparent|x-request-id|date)$/i

export async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return `http://127.0.0.1:${server.address().port}`
}

/** From names and values by turns, in their order and case. */
export function foreignHeaders(raw) {
  return raw.flatMap((name, i) => (i % 2 === 0 && !OURS.test(name) ? [`${name}: ${raw[i + 1]}`] : []))
}

/** A result or a failure. */
export async function outcomeOf(work) {
  try {
    return { result: await work() }
  } catch (error) {
    return { failure: [error.name, error.code, error.cause?.code] }
  }
}

export const idOf = number => (number + 1).toString(16).padStart(32, 'a')
