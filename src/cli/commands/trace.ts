import { countOf } from '../../diagnostics/warnings.js'
import { inline } from '../../format/escape.js'
import { localTime } from '../../format/time.js'
import { toJson } from '../../record/quote.js'
import { idsOf, startsWith } from '../filter/filter.js'
import type { Flags } from '../flags.js'
import type { ParsedRecord } from '../parse/conventions.js'
import { Reader } from '../reader.js'
import { localDate, notice, print, table, themeOf } from '../terminal/screen.js'
import { tracePicture } from './trace-picture.js'
import { traceTree } from './trace-tree.js'

interface Candidate {
  readonly first: ParsedRecord
  lines: number
}

const CANDIDATES_KEPT = 1000
const CANDIDATES_SHOWN = 20

export async function trace(prefix: string, files: readonly string[], flags: Flags): Promise<void> {
  const matches = startsWith(prefix)
  const candidates = new Map<string, Candidate>()
  // Only two ids can turn out to be the one meant: the first met, if it stays alone, and the prefix itself.
  const kept = new Map<string, ParsedRecord[]>()
  await new Reader(files, flags).each(record => {
    const ids = idsOf(record.info)
    const id = ids.includes(prefix) ? prefix : ids.find(matches)
    if (id === undefined) return
    if (!candidates.has(id) && (candidates.size < CANDIDATES_KEPT || id === prefix)) {
      if (candidates.size === 0 || id === prefix) kept.set(id, [])
      candidates.set(id, { first: record, lines: 0 })
    }
    const candidate = candidates.get(id)
    if (candidate) candidate.lines++
    kept.get(id)?.push(record)
  })

  const [id] = candidates.has(prefix) ? [prefix] : candidates.size === 1 ? candidates.keys() : []
  if (id !== undefined) {
    const records = kept.get(id) ?? []
    const picture = tracePicture(
      id,
      traceTree(id, records),
      records,
      themeOf(flags.format),
      process.stdout.columns || Infinity,
    )
    await print(flags.format === 'json' ? records.map(({ info }) => `${toJson(info)}\n`).join('') : picture)
    return
  }
  process.exitCode = 1
  if (candidates.size === 0) {
    notice(`no trace id starts with "${prefix}"`)
    return
  }
  const count = `${countOf(candidates.size, 'trace id')}${candidates.size >= CANDIDATES_KEPT ? ' or more' : ''}`
  notice(`${count} start with "${prefix}"; give more of the one that you mean`)
  const rows = [...candidates]
    .slice(0, CANDIDATES_SHOWN)
    .map(([id, { first, lines }]) => [
      inline(id),
      Number.isNaN(first.time) ? '' : `${localDate(first.time)} ${localTime(first.time)}`,
      countOf(lines, 'line'),
      inline(first.info.message.slice(0, 60)),
    ])
  await print(`${table(rows, 'llrl')}\n`)
}
