// For tests that log in their own process. Each starts from a clean environment and configuration.
import { afterEach } from 'node:test'
import Logger, { memoryOutput } from 'nlogs'
import { cleanEnvironment } from './environment.mjs'

afterEach(() => {
  cleanEnvironment()
  Logger.reset()
})

/** The records logged from now on. */
export function record(options = {}) {
  const memory = memoryOutput({ limit: 100_000 })
  Logger.configure({ outputs: [memory], ...options })
  return memory.records
}

/** The lines logged from now on. */
export function recordLines(options = {}) {
  const lines = []
  Logger.configure({ outputs: [{ write: line => lines.push(line) }], ...options })
  return lines
}

/** The record of one call. */
export function logged(...args) {
  const records = record()
  new Logger('app').info(...args)
  return records[0]
}

/** What is written to stderr while `fn` runs. */
export function stderrOf(fn) {
  let text = ''
  process.stderr.write = chunk => {
    text += chunk
  }
  try {
    fn()
  } finally {
    delete process.stderr.write
  }
  return text
}
