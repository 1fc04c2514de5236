import { active } from '../encoder/config.js'
import { memo } from '../json/memo.js'
import { head } from '../json/quote.js'
import type { LogInfo } from '../record/info.js'
import { detailsBeside } from '../record/info.js'
import { RANK } from '../rules/levels.js'
import { hasRequestLines, shortRequest } from './request-line.js'
import { errorBlocks, type Style } from './text/error-block.js'
import { hasControl, INDENT, inline } from './text/escape.js'
import { frameShortener } from './text/frames.js'
import { type FoundError, pairs } from './text/pairs.js'
import {
  endsInFields,
  ID_WIDTH,
  isTitle,
  leadsToFrame,
  markedId,
  opensQuote,
  quoted,
  REQUEST_LINE,
  sourceStart,
  splitQuoted,
  splitShortId,
  splitWholeId,
} from './text/syntax.js'
import { PLAIN, type Theme } from './text/themes.js'
import { isoTime, localTime } from './time.js'

const LEVEL_WIDTH = 5
const BLANK_ID = ' '.repeat(ID_WIDTH + 1)
/** The category column starts at the first width and grows with the names it meets, up to the second. */
const CATEGORY_WIDTH = { least: 12, most: 28 } as const

/** Without one of these, a message cannot be taken for anything else but an id. */
const MAY_MISLEAD = /[^ -<>-~\xa0-\u2027\u3000-\uffff]| {2}|^[\s"]/

/** With a theme, the aligned line for people at a terminal. Without, the `string` line: ISO time and whole ids. */
export function textFormatter(theme: Theme | undefined): (info: LogInfo) => string {
  const columns = theme ? alignedColumns(theme) : fullColumns
  const style: Style = { theme: theme ?? PLAIN, shorten: theme && frameShortener() }
  return info => columns(info) + bodyText(info, style, theme !== undefined)
}

/** The message, the fields, and the errors below them. */
function bodyText(info: LogInfo, style: Style, isAligned: boolean): string {
  const { message, meta } = info
  const { theme } = style
  const mayBeRequest = isAligned && hasRequestLines(meta.category)
  const request = mayBeRequest ? shortRequest(info) : undefined
  const found: FoundError[] = []
  const fields = pairs(request?.details ?? detailsBeside(info), theme, found)
  const source = meta.source === undefined ? '' : `  ${theme.quiet(inline(meta.source))}`
  // With no id before it, its start may pass for one, or for the padding of a column.
  const passesForId = (first: string): boolean =>
    meta.traceId === undefined &&
    (isAligned
      ? /^\s/.test(first) || splitShortId(fields + source === '' ? first : `${first}  -`)[0] !== undefined
      : splitWholeId(first)[0] !== undefined)
  const isMisread = (first: string): boolean => (mayBeRequest && REQUEST_LINE.test(first)) || passesForId(first)
  const isSourceFirst = isAligned && message === '' && fields === '' && source !== ''
  const text = request?.message ?? (isSourceFirst ? quoted(message) : messageText(message, isMisread))
  const line = text === '' ? fields.slice(1) : fields === '' ? text : text + ' ' + fields
  return found.length === 0 ? line + source : line + source + errorBlocks(found, style)
}

function messageText(message: string, isMisread: (first: string) => boolean): string {
  if (!MAY_MISLEAD.test(message)) return isMisread(message) ? quoted(message) : message
  const lines = message.split('\n')
  for (let i = lines.length - 1, isAboveFrame = false; i >= 0; i--) {
    const line = lines[i] as string
    const isOverFrame: boolean = i > 0 && isAboveFrame
    const needsQuotes: boolean =
      hasControl(line) ||
      splitQuoted(line, isOverFrame) !== undefined ||
      (i === 0 ? isMisread(line) : !line.startsWith(INDENT) && (isOverFrame || isTitle(line))) ||
      (i === lines.length - 1 && (endsInFields(line) || opensQuote(line) || sourceStart(line) !== -1))
    lines[i] = needsQuotes ? quoted(line) : line
    isAboveFrame = !needsQuotes && leadsToFrame(line, isAboveFrame)
  }
  return lines.join(`\n${INDENT}`)
}

/** After a level that is not built in, an address or a number would make the line pass for another program's. */
function categoryText(name: string, level: string): string {
  const isForeign = !(level in RANK) && /^(?:[/\d[]|https?:)/.test(name)
  return /^[^\s"{]\S*$/.test(name) && !hasControl(name) && !isForeign ? name : quoted(name)
}

export function qualifiedCategory({ module, category }: Pick<LogInfo['meta'], 'module' | 'category'>): string {
  return inline(module === undefined ? category : `${module}:${category}`)
}

export function levelLabel(level: string, theme: Theme): string {
  return theme.level(active.ranks.get(level) ?? RANK.info)(inline(level).toUpperCase().padEnd(LEVEL_WIDTH))
}

function fullColumns({ meta }: LogInfo): string {
  const { traceId: id, level, module, category } = meta
  const isPlain = id !== undefined && !hasControl(id) && splitWholeId(`[${id}]`)[0] === id
  const trace = id === undefined ? '' : ` [${isPlain ? id : markedId(id)}]`
  const name = categoryText(module === undefined ? category : `${module}:${category}`, level)
  return `${isoTime(meta.timestamp.getTime())} ${levelLabel(level, PLAIN)} ${name}${trace} `
}

function alignedColumns(theme: Theme): (info: LogInfo) => string {
  let width: number = CATEGORY_WIDTH.least
  // A program that opens no run is not given an empty column.
  let noTrace = ''
  const namesOf = (level: string): ((category: string) => string) =>
    memo(category =>
      [
        ' ',
        levelLabel(level, theme),
        ' ',
        theme.named(category)(categoryText(category, level).padEnd(width)),
        ' ',
      ].join(''),
    )
  let names = memo(namesOf)
  return ({ meta, message }) => {
    const category = meta.module === undefined ? meta.category : meta.module + ':' + meta.category
    if (category.length > width && width < CATEGORY_WIDTH.most) {
      width = Math.min(category.length, CATEGORY_WIDTH.most)
      names = memo(namesOf)
    }
    const start = theme.quiet(localTime(meta.timestamp.getTime())) + names(meta.level)(category)
    if (meta.traceId === undefined) return start + noTrace
    noTrace = BLANK_ID
    const id = head(meta.traceId, ID_WIDTH)
    const next = id.length < ID_WIDTH && (message === '' || message.includes('=')) ? 'a=' : ''
    const isPlain = splitShortId(`${id.padEnd(ID_WIDTH)} ${next}`)[0] === id
    return start + theme.quiet((isPlain ? id : markedId(id)).padEnd(ID_WIDTH)) + ' '
  }
}
