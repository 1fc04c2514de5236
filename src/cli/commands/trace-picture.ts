import { countOf } from '../../diagnostics/warnings.js'
import { formatDuration } from '../../format/duration.js'
import { inline } from '../../format/text/escape.js'
import { pairs } from '../../format/text/pairs.js'
import { type Paint, PLAIN, type Theme } from '../../format/text/themes.js'
import { levelLabel, qualifiedCategory } from '../../format/text.js'
import { localTime } from '../../format/time.js'
import { head } from '../../json/quote.js'
import { errorTitle, isLoggedError, type LoggedError } from '../../record/info.js'
import { RANK } from '../../rules/levels.js'
import type { ParsedRecord } from '../recognise/entry.js'
import { localDate } from '../terminal/screen.js'
import { durationOf, isFailure, startOf } from './measures.js'
import type { Branch, Tree } from './trace-tree.js'

const BAR_WIDTH = 24
const OFFSET_WIDTH = 9
const FAILED = '✖'
const MARKS: Readonly<Record<Branch['kind'], string>> = { hop: '█', run: '█', call: '▒', missing: '·' }

/** Text and its colour, kept apart so that a row can be cut to the terminal's width. */
type Piece = readonly [text: string, paint?: Paint]

/** Each row has its offset from the start, its place in time as a bar, and its place in the tree. */
export function tracePicture(
  id: string,
  { roots, caller, missing }: Tree,
  records: readonly ParsedRecord[],
  theme: Theme,
  columns: number,
): string {
  const start = roots.reduce((least, root) => Math.min(least, root.start), Infinity)
  const length = roots.reduce((most, root) => Math.max(most, root.end), -Infinity) - start
  const picture = new Picture(start, length, theme, columns)
  for (const root of roots) picture.addBranch(root, '', '', {})

  const errors = records.filter(isFailure).length
  const facts = [
    ...(Number.isFinite(length) ? [`${localDate(start)} ${localTime(start)}`, formatDuration(length)] : []),
    countOf(new Set(records.map(({ info }) => info.meta.service)).size, 'service'),
    countOf(records.length, 'line'),
    ...(caller === undefined ? [] : [`called by span ${inline(caller)}, outside these logs`]),
  ]
  const verdict = errors > 0 ? `  ${theme.error(`${FAILED} ${countOf(errors, 'error')}`)}` : ''
  const gaps = missing > 0 ? `  ${theme.level(RANK.warn)(`${countOf(missing, 'hop')} missing`)}` : ''
  return `${theme.strong(`trace ${inline(id)}`)}\n${theme.quiet(facts.join('  '))}${verdict}${gaps}\n\n${picture.rows.join('\n')}\n`
}

class Picture {
  readonly rows: string[] = []

  constructor(
    private readonly start: number,
    private readonly length: number,
    private readonly theme: Theme,
    private readonly columns: number,
  ) {}

  /** `lead` comes before the branch's own row and `indent` before those under it. `said` is the details shown above. */
  addBranch(branch: Branch, lead: string, indent: string, said: Record<string, unknown>): void {
    const { theme } = this
    const { kind, name, title, lines, branches, start, end, hasFailed } = branch
    const common = sharedDetails(title ? [...lines, title] : lines)
    const heading: Piece[] = [...this.headingOf(branch), [fieldsText(common, said), theme.quiet]]
    const paint = hasFailed ? theme.error : kind === 'missing' ? theme.quiet : theme.named(name)
    // A call ends when its caller stops waiting, though the service that it called may go on.
    const [from, to] = kind === 'call' && title ? [startOf(title), title.time] : [start, end]
    this.addRow(from, this.bar(from, to, MARKS[kind], paint), hasFailed, lead, heading)
    if (title && kind === 'call') this.addErrors(title, branches.length > 0 ? `${indent}│  ` : indent)

    const below = { ...said, ...common }
    // Lines are stamped in whole milliseconds, so one that ties with a branch's start came first.
    const items = [
      ...lines.map(line => ({ at: startOf(line), line })),
      ...branches.map(inner => ({ at: Math.ceil(inner.start), inner })),
    ]
    items.sort((a, b) => a.at - b.at)
    for (const [index, item] of items.entries()) {
      const [twig, stem] = index === items.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  ']
      if ('line' in item) this.addLine(item.line, indent + twig, indent + stem, below)
      else this.addBranch(item.inner, indent + twig, indent + stem, below)
    }
    if (title && kind !== 'call') this.addErrors(title, indent)
  }

  private headingOf({ kind, name, title, start, end, hasFailed }: Branch): Piece[] {
    const { theme } = this
    if (kind === 'missing')
      return [
        ['missing hop', theme.level(RANK.warn)],
        [`  span ${inline(name)} has no line in these logs`, theme.quiet],
      ]
    const duration = (title && durationOf(title)) ?? end - start
    const label: Piece =
      kind === 'hop'
        ? [inline(name), text => theme.strong(theme.named(name)(text))]
        : kind === 'run'
          ? [`run ${inline(head(name, 8))}`, theme.strong]
          : ['→', theme.named(name)]
    const isUnanswered = kind === 'call' && title?.info.details.res === undefined
    return [
      label,
      [
        title ? `${kind === 'call' ? ' ' : '  '}${inline(title.info.message)}` : '',
        hasFailed ? theme.error : undefined,
      ],
      [duration > 0 ? `  ${isUnanswered ? 'no answer after ' : ''}${formatDuration(duration)}` : ''],
    ]
  }

  private addLine(line: ParsedRecord, lead: string, indent: string, said: Record<string, unknown>): void {
    const { theme } = this
    const { meta, message, details } = line.info
    const isTimer = durationOf(line) !== undefined
    const isNotable = (line.rank ?? RANK.warn) >= RANK.warn
    const paint = isNotable ? theme.level(line.rank ?? RANK.info) : theme.quiet
    this.addRow(startOf(line), this.bar(startOf(line), line.time, isTimer ? '▬' : '•', paint), isFailure(line), lead, [
      [meta.level === 'info' ? '' : `${levelLabel(meta.level, PLAIN).trim()} `, paint],
      [`${qualifiedCategory(meta)}  `, theme.quiet],
      [inline(message), isFailure(line) ? theme.error : undefined],
      [
        fieldsText(details, isTimer && /: \d/.test(message) ? { ...said, durationMs: details.durationMs } : said),
        theme.quiet,
      ],
    ])
    this.addErrors(line, indent)
  }

  /** Each error and its causes by one row: what it says, and where it was thrown. */
  private addErrors({ info }: ParsedRecord, indent: string): void {
    for (const first of Object.values(info.details).filter(isLoggedError)) {
      for (let error: unknown = first; isLoggedError(error); error = error.cause) {
        this.addRow(Number.NaN, ' '.repeat(BAR_WIDTH), false, indent, [
          [error === first ? '' : 'caused by ', this.theme.quiet],
          [inline(errorTitle(error))],
          [placeOf(error), this.theme.quiet],
        ])
      }
    }
  }

  private addRow(time: number, bar: string, isFailed: boolean, tree: string, pieces: readonly Piece[]): void {
    const { theme } = this
    const offset = Number.isFinite(time) ? `+${formatDuration(Math.max(Math.round(time - this.start), 0))}` : ''
    let row = `${theme.quiet(offset.padStart(OFFSET_WIDTH))} ${bar} ${isFailed ? theme.error(FAILED) : ' '} ${theme.quiet(tree)}`
    let room = Math.max(this.columns - OFFSET_WIDTH - BAR_WIDTH - 4 - tree.length, 20)
    for (const [text, paint = String] of pieces) {
      if (text === '' || room <= 0) continue
      row += paint(text.length > room ? `${head(text, room - 1)}…` : text)
      room -= text.length
    }
    this.rows.push(row)
  }

  private bar(start: number, end: number, mark: string, paint: Paint): string {
    if (!Number.isFinite(start) || !Number.isFinite(end)) return ' '.repeat(BAR_WIDTH)
    const cell = (time: number): number => ((time - this.start) / (this.length || 1)) * BAR_WIDTH
    const from = Math.max(Math.min(Math.floor(cell(start)), BAR_WIDTH - 1), 0)
    const width = mark === '•' ? 1 : Math.max(Math.min(Math.round(cell(end)), BAR_WIDTH) - from, 1)
    return ' '.repeat(from) + paint(mark.repeat(width)) + ' '.repeat(BAR_WIDTH - from - width)
  }
}

/** The plain details that every one of several lines has: the run's own, which its heading says once. */
function sharedDetails([first, ...others]: readonly ParsedRecord[]): Record<string, unknown> {
  const entries = Object.entries(others.length > 0 ? (first?.info.details ?? {}) : {})
  return Object.fromEntries(entries.filter(([key, value]) => others.every(({ info }) => info.details[key] === value)))
}

function fieldsText(details: Record<string, unknown>, said: Record<string, unknown>): string {
  const fresh = Object.entries(details).filter(([key, value]) => key !== '_traceIds' && said[key] !== value)
  const text = pairs(Object.fromEntries(fresh), PLAIN, [])
  return text && ` ${text}`
}

/** The file and line of the first frame in the app's own code. */
function placeOf({ stack = '' }: LoggedError): string {
  const frame = stack.split('\n').find(line => /^\s+at /.test(line) && !/node_modules|node:/.test(line))
  const place = /([^\\/\s(]+:\d+):\d+\)?$/.exec(frame?.slice(-300) ?? '')?.[1]
  return place ? `  ${inline(place)}` : ''
}
