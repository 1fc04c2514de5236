// --whole-traces: a first reading finds the traces that have a match, and the command then reads for those.
import { statSync } from 'node:fs'
import { ID_WIDTH } from '../../format/text/syntax.js'
import { bytesOf } from '../filter/needles.js'
import type { Test } from '../filter/test.js'
import { idsOf } from '../filter/trace-ids.js'
import type { Flags } from '../flags.js'
import { STDIN } from '../input/bytes.js'
import { Reader } from '../reader/reader.js'
import { sayEachOnce } from '../terminal/screen.js'

/** Up to this many ids are quicker to search for than the lines are to parse. */
const MOST_NEEDLES = 200

export function checkReadTwice(files: readonly string[], { follow }: Flags): void {
  if (follow) throw new TypeError('--whole-traces does not work with --follow, as it reads to the end and then again')
  const isPipe = (path: string): boolean =>
    path === STDIN ||
    statSync(path, { throwIfNoEntry: false })?.isFIFO() === true ||
    /^\/dev\/(?:stdin|fd\/)/.test(path)
  if (files.length === 0 || files.some(isPipe))
    throw new TypeError('--whole-traces reads its input twice, which a pipe does not allow; save it to a file first')
}

/** The flags that show the matches of these, and all lines of their traces. */
export async function withWholeTraces(files: readonly string[], flags: Flags): Promise<Flags> {
  if (flags.tests.length === 0) return flags
  sayEachOnce()
  // `dark` and `light` have only the start of an id.
  const [ids, starts, cutIds] = [new Set<string>(), new Set<string>(), new Set<string>()]
  let hasUntraced = false
  for await (const batch of new Reader(files, { ...flags, lines: undefined, before: 0, after: 0 }).batches()) {
    for (const entry of batch) {
      const id = entry.info && idsOf(entry.info)[0]?.toLowerCase()
      hasUntraced ||= id === undefined
      if (id === undefined || ids.has(id)) continue
      const copy = structuredClone(id)
      ids.add(copy)
      starts.add(copy.slice(0, ID_WIDTH))
      if (entry.info && entry.clock !== undefined && id.length === ID_WIDTH) cutIds.add(copy)
    }
  }
  const words = [...ids].filter(id => /^[\w.:-]+$/.test(id))
  const test: Test = {
    judge(entry) {
      const own = entry.info ? idsOf(entry.info).map(id => id.toLowerCase()) : []
      if (own.length === 0) return hasUntraced && flags.tests.every(({ judge }) => judge(entry) === true)
      const known = entry.info && entry.clock !== undefined ? starts : ids
      return own.some(id => ids.has(id) || known.has(id) || cutIds.has(id.slice(0, ID_WIDTH)))
    },
    needle:
      hasUntraced || words.length < ids.size || ids.size > MOST_NEEDLES
        ? undefined
        : new RegExp(words.map(bytesOf).join('|') || '(?!)', 'gi'),
    maySpin: hasUntraced && flags.tests.some(({ maySpin }) => maySpin),
  }
  return { ...flags, tests: [test] }
}
