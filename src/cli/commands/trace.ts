import { countOf } from '../../diagnostics/warnings.js'
import { inline } from '../../format/text/escape.js'
import { localTime } from '../../format/time.js'
import { byTrace, idFinder, readTraceId } from '../filter/trace-ids.js'
import type { Flags } from '../flags.js'
import { Reader } from '../reader/reader.js'
import type { ParsedRecord } from '../recognise/entry.js'
import { localDate, notice, print, table, themeOf } from '../terminal/screen.js'
import { fieldPicker } from './field-picker.js'
import { rendererFor } from './render.js'
import { tracePicture } from './trace-picture.js'
import { traceTree } from './trace-tree.js'

interface Candidate {
  readonly time: number
  readonly message: string
  lines: number
  /** Only two ids can turn out to be the one meant: the first met, if it stays alone, and the prefix itself. */
  readonly records: ParsedRecord[] | undefined
  length: number
}

const CANDIDATES_KEPT = 1000
const CANDIDATES_SHOWN = 20
/** The fields that the picture itself is made of. */
const DRAWN = ['durationMs', 'res']
const MOST = { lines: 10_000, characters: 16 * 1024 * 1024 } as const

export async function trace(typed: string, files: readonly string[], flags: Flags): Promise<void> {
  const prefix = readTraceId(typed)
  const idIn = idFinder(prefix)
  const candidates = new Map<string, Candidate>()
  await new Reader(files, flags, [byTrace(prefix)]).each(record => {
    const id = idIn(record) as string
    if (!candidates.has(id) && (candidates.size < CANDIDATES_KEPT || id === prefix)) {
      const records = candidates.size === 0 || id === prefix ? [] : undefined
      const message = structuredClone(record.info.message.slice(0, 60))
      candidates.set(structuredClone(id), { time: record.time, message, lines: 0, records, length: 0 })
    }
    const candidate = candidates.get(id)
    if (!candidate || ++candidate.lines > MOST.lines || candidate.length > MOST.characters) return
    candidate.length += record.raw.length
    candidate.records?.push(detached(record))
  })

  const [id] = candidates.has(prefix) ? [prefix] : candidates.size === 1 ? candidates.keys() : []
  if (id === undefined) return listCandidates(prefix, candidates)
  const { records = [], lines } = candidates.get(id) as Candidate
  await print(
    flags.raw || flags.format === 'json'
      ? records.map(rendererFor(flags, false)).join('')
      : picture(id, records, flags),
  )
  if (lines > records.length)
    notice(
      `left out ${countOf(lines - records.length, 'more line')} of this trace, past the limit of ${MOST.lines} lines or 16 MiB; nlogs --trace shows all`,
    )
}

/** With copies of its strings, which would keep the whole chunk that they were read from in memory. */
function detached(record: ParsedRecord): ParsedRecord {
  const { info, raw, clock, envelope } = record
  return Object.assign(record, structuredClone({ info, raw, clock, envelope, fields: undefined }))
}

function picture(id: string, records: readonly ParsedRecord[], flags: Flags): string {
  const tree = traceTree(id, records)
  const pick = fieldPicker({ ...flags, only: flags.only.length > 0 ? [...flags.only, ...DRAWN] : [] })
  if (pick) for (const record of records) pick(record)
  return tracePicture(id, tree, records, themeOf(flags.format), process.stdout.columns || Infinity)
}

async function listCandidates(prefix: string, candidates: ReadonlyMap<string, Candidate>): Promise<void> {
  process.exitCode = 1
  if (candidates.size === 0) {
    notice(`no trace id starts with "${prefix}"`)
    return
  }
  const count = `${countOf(candidates.size, 'trace id')}${candidates.size >= CANDIDATES_KEPT ? ' or more' : ''}`
  notice(`${count} start with "${prefix}"; give more of the one that you mean`)
  const rows = [...candidates]
    .slice(0, CANDIDATES_SHOWN)
    .map(([id, { time, message, lines }]) => [
      inline(id),
      Number.isNaN(time) ? '' : `${localDate(time)} ${localTime(time)}`,
      countOf(lines, 'line'),
      inline(message),
    ])
  await print(`${table(rows, 'llrl')}\n`)
}
