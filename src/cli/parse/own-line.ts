// A fast path for lines as nlogs writes them. Their core fields stand in a known order, so one pattern takes those, and
// only the details need parsing. Whatever it does not match goes to the general reader.
import { type CoreField, type CoreName, SHAPE_NAMES, SHAPES, type ShapeName } from '../../format/shapes.js'
import { toJson } from '../../json/quote.js'
import type { LogInfo } from '../../record/info.js'
import type { LogRecord } from '../../record/record.js'
import { BUILT_IN_RANKS } from '../../rules/levels.js'
import { dateOf, levelOf, logged } from '../recognise/conventions.js'
import type { ParsedRecord } from '../recognise/entry.js'
import { ownRank } from '../recognise/levels.js'
import { MOST_DEPTH } from './json.js'

type Read = (line: string) => ParsedRecord | undefined

const TEXT = '"([^"\\\\\\0-\\x1f]*)"'
/** A time's known length is quicker to step over than to check, and more so spelt out than as a count. */
const ANY_TIME = `"${'.'.repeat(24)}"`
const NUMBER = '([1-9]\\d*)'

/** Shows which fields a shape always writes, and which as numbers. */
const BARE_RECORD = {
  metadata: { level: 'info', category: '', service: '', hostname: '', pid: 1, rank: 30, isKeptLocally: false },
  time: 1,
} as LogRecord

const readers: readonly Read[] = SHAPE_NAMES.map(readerFor)
/** A log seldom changes its shape. */
let latest: Read | undefined

export function readOwnLine(line: string): ParsedRecord | undefined {
  // A longer line could be nested too deep.
  if (line.length > MOST_DEPTH * 2 || line.charCodeAt(0) !== 0x7b) return undefined
  const record = latest?.(line)
  if (record) return record
  const next = readers.find(read => read !== latest && read(line))
  latest = next ?? latest
  return next?.(line)
}

/**
 * A pattern for the start of a line in any of our shapes, far enough to hold its level and to tell it from a line that
 * is no record. With `isWanted`, only for the built-in levels whose rank that accepts.
 */
export function ownLineStart(isWanted?: (rank: number) => boolean): RegExp {
  const spellings = [...BUILT_IN_RANKS].flat().concat('DEBUG', 'INFO', 'WARNING', 'ERROR', 'CRITICAL')
  const starts = SHAPE_NAMES.map(shape => {
    const [first, second, third] = SHAPES[shape].core as [CoreField, CoreField, CoreField]
    const members = [first, second].map((field, index) => {
      if (field.name === 'timestamp') return memberPattern(field, index).replace(TEXT, ANY_TIME).replace('(', '(?:')
      if (field.name !== 'level' || !isWanted) return memberPattern(field, index).replace('(', '(?:')
      const type = typeof field.value?.(BARE_RECORD)
      const wanted = spellings.filter(
        level => typeof level === type && isWanted(ownRank(levelOf(level, shape)) ?? Number.NaN),
      )
      return `${index === 0 ? '' : ','}"${field.key.replace('.', '\\.')}":(?:${[...wanted.map(toJson), '(?!)'].join('|')})`
    })
    const start = `\\{${members.join('')},`
    return shape === 'nlogs'
      ? `\\{"message":"[^"\\\\\\n]*(?:\\\\.[^"\\\\\\n]*){0,99}","meta":${start}`
      : `${start}"${third.key}":`
  })
  return new RegExp(starts.join('|'), 'y')
}

function readerFor(shape: ShapeName): Read {
  const isNested = shape === 'nlogs'
  const { core } = SHAPES[shape]
  const fields = core.filter(({ name }) => name !== 'source' && !(isNested && name === 'message'))
  const members = fields.map(memberPattern).join('')
  const pattern = new RegExp(
    isNested ? `\\{"message":${TEXT},"meta":\\{${members}\\},"details":(?=\\{)` : `\\{${members}(?=,"|\\}$)`,
    'y',
  )
  const names = [...(isNested ? ['message'] : []), ...fields.map(({ name }) => name)]
  const at = Object.fromEntries(names.map((name, index) => [name, index + 1])) as Record<CoreName, number>
  const isNumber = (name: CoreName): boolean =>
    typeof core.find(field => field.name === name)?.value?.(BARE_RECORD) === 'number'
  const [hasNumericLevel, hasNumericTime] = [isNumber('level'), isNumber('timestamp')]
  const levelNamed = remembered(text => levelOf(hasNumericLevel ? Number(text) : text, shape))
  const pidOf = remembered(Number)
  const keys = new Set(core.map(({ key }) => key))

  return line => {
    pattern.lastIndex = 0
    const found = pattern.exec(line)
    const details = found && detailsIn(line, pattern.lastIndex, isNested)
    if (!details) return undefined
    if (!isNested) for (const key in details) if (keys.has(key)) return undefined
    const [time = '', level = ''] = [found[at.timestamp], found[at.level]]
    const timestamp = dateOf(hasNumericTime ? Number(time) : time)
    if (Number.isNaN(timestamp.getTime())) return undefined
    const meta = {
      timestamp,
      level: levelNamed(level),
      category: found[at.category],
      project: found[at.project],
      service: found[at.service],
      module: found[at.module],
      hostname: found[at.hostname],
      pid: pidOf(found[at.pid] ?? ''),
      traceId: found[at.traceId],
      spanId: found[at.spanId],
      parentSpanId: found[at.parentSpanId],
      source: undefined,
    }
    return logged({ message: found[at.message], meta, details } as LogInfo, shape)
  }
}

/** Most lines repeat the level and the process of the line before. */
function remembered<T>(read: (text: string) => T): (text: string) => T {
  let [last, value] = ['', read('')]
  return text => {
    if (text !== last) value = read(text)
    last = text
    return value
  }
}

/** Each has one group. A key that is the shape's own has a constant value. */
function memberPattern({ name, key, value }: CoreField, index: number): string {
  const literal = (data: unknown): string => toJson(data).replaceAll('.', '\\.')
  const sample = value ? value(BARE_RECORD) : ''
  const isConstant = !SHAPES.flat.core.some(field => field.name === name)
  const member = `${index === 0 ? '' : ','}${literal(key)}:${isConstant ? `()${literal(sample)}` : typeof sample === 'number' ? NUMBER : TEXT}`
  return sample === undefined ? `(?:${member})?` : member
}

/** We write no key twice and no number that parsing would round, so `JSON.parse` is enough. */
function detailsIn(line: string, start: number, isNested: boolean): Record<string, unknown> | undefined {
  if (!line.endsWith('}')) return undefined
  const json = isNested ? line.slice(start, -1) : start === line.length - 1 ? '{}' : '{' + line.slice(start + 1)
  try {
    return json === '{}' ? {} : JSON.parse(json)
  } catch {
    return undefined
  }
}
